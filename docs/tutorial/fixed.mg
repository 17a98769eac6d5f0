%token Word /[a-z]+/

Message -> Items(Field) ;
Items(item) -> '[' item (',' item)* ']' ;
Field -> Word ('=' Message)? ;
