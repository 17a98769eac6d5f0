// JSON, all of RFC 8259.
%import std
%skip /[ \t\r\n]+/
%token String /"([^"\\\x00-\x1F]|\\(["\\\/bfnrt]|u[[:xdigit:]]{4}))*"/
%token Number /-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)?/

Value -> '{' SepBy(Member, ',') '}' @object
       | '[' SepBy(Value, ',') ']' @array
       | String | Number | 'true' | 'false' | 'null' ;
Member -> String ':' Value ;
