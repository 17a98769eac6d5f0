// Bencode, the format of BitTorrent files. The order of keys is not checked.
%bytes
%import std

Value -> 'i' ('0' | '-'? [1-9] [0-9]*) 'e' @integer
       | 'l' Value* 'e' @list
       | 'd' (String Value)* 'e' @dictionary
       | String ;
String -> Decimal(':', .) ;
