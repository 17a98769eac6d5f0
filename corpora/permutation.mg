// A permutation phrase, after Thiemann and Neubauer: each modifier at most once, in any order.
// One that has been read is replaced by the empty language.
Member -> AnyOrder('public', 'static', 'final') 'field' ;
AnyOrder(x, y, z) -> x AnyOrder(%fail, y, z)
                   | y AnyOrder(x, %fail, z)
                   | z AnyOrder(x, y, %fail)
                   | %empty ;
