%chars

Field -> Owe(%empty) ;
Owe(payload) -> '|' Owe(payload .) | ':' payload ;
