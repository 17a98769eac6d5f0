// JSON, as a value that borrows from the input where it can.
%import std
%skip /[ \t\r\n]+/
%token String /"([^"\\\x00-\x1F]|\\(["\\\/bfnrt]|u[[:xdigit:]]{4}))*"/
%token Number /-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)?/
%code {
    use std::borrow::Cow;
    use crate::value::{Json, unquote};
}

Value <Json<'input>>
  -> '{' members=SepBy(Text ':' Value, ',') '}' => { Json::Object(members) }
   | '[' items=SepBy(Value, ',') ']' => { Json::Array(items) }
   | text=Text => { Json::String(text) }
   | digits=Number => { Json::Number(digits.parse()?) }
   | 'true' => { Json::Bool(true) }
   | 'false' => { Json::Bool(false) }
   | 'null' => { Json::Null } ;
Text <Cow<'input, str>> -> quoted=String => { unquote(quoted)? } ;
