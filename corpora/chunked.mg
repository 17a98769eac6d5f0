// An HTTP/1.1 body with the chunked transfer coding (RFC 9112, section 7.1). The size of a chunk is
// in hexadecimal, and size zero ends the body. So a chunk needs a digit that is not zero.
%bytes
%import std

Body -> '0' (Body | Extensions Field* End) | Chunk Body ;
Chunk -> '1' Data(.)
       | '2' Data(. .)
       | '3' Data(. . .)
       | '4' Data(. . . .)
       | '5' Data(. . . . .)
       | '6' Data(. . . . . .)
       | '7' Data(. . . . . . .)
       | '8' Data(. . . . . . . .)
       | '9' Data(. . . . . . . . .)
       | [aA] Data(. . . . . . . . . .)
       | [bB] Data(. . . . . . . . . . .)
       | [cC] Data(. . . . . . . . . . . .)
       | [dD] Data(. . . . . . . . . . . . .)
       | [eE] Data(. . . . . . . . . . . . . .)
       | [fF] Data(. . . . . . . . . . . . . . .) ;
Data(so_far) -> HexDigits(Extensions, ., so_far) End ;

Extensions -> [ \t]* (';' [^\r\n]*)? End ;
Field -> [!-9;-~]+ ':' [^\r\n]* End ;
End -> '\r\n' ;
