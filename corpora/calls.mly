(* Sums and calls, in both of Menhir's syntaxes. *)
%token <string> NAME
%token PLUS "+" TIMES "*" COMMA "," OPEN "(" CLOSE ")"
%left "+"
%left "*"
%start <string list> names

%%

let names :=
  | name = NAME; { [name] }
  | left = names; operator; right = names; { left @ right }
  | NAME; ~ = delimited("(", separated_list(",", names), ")"); <List.concat>

%inline operator: "+" | "*" { () }
