// Bencode, the format of BitTorrent files. The length of a string is part of the grammar.
%bytes
%import std
%code { use crate::Bencode; }

Value <Bencode>
  -> 'i' digits=$('0' | '-'? [1-9] [0-9]*) 'e' => {
       Bencode::Integer(std::str::from_utf8(digits)?.parse()?)
     }
   | 'l' items=Value* 'e' => { Bencode::List(items) }
   | 'd' entries=(String Value)* 'e' => { Bencode::Dictionary(entries) }
   | bytes=String => { Bencode::String(bytes) } ;
String <Vec<u8>> -> Decimal(':', .) ;
