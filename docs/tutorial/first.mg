%token Word /[a-z]+/

Message -> Items(Word) ;
Items(item) -> '[' item (',' item)* ']' ;
