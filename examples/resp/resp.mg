// RESP2, the protocol of Redis. One prefix counts bytes, and another counts values.
%bytes
%import std
%code { use crate::Resp; }

Stream <Vec<Resp<'input>>> -> Value* ;
Value <Resp<'input>>
  -> '+' text=Line => { Resp::Simple(text) }
   | '-' text=Line => { Resp::Error(text) }
   | ':' digits=$([-+]? [0-9]+) End => { Resp::Integer(std::str::from_utf8(digits)?.parse()?) }
   | '$' bytes=Nullable(payload=Decimal(End, .) End) => { Resp::Bulk(bytes) }
   | '*' items=Nullable(Decimal(End, Value)) => { Resp::Array(items) } ;
Nullable(x) <Option<x>> -> '-1' End => { None } | value=x => { Some(value) } ;
Line <&'input [u8]> -> text=$[^\r\n]* End ;
End -> '\r\n' ;
