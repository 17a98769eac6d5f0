/* The macros that a Menhir file may call without defining them. Their rules have the shapes that
   Menhir's have, and the same ones are inlined, so that a grammar gets the same automaton. No values
   are computed here: macros that differ only in their values have the same rules. */

%%

/* One item or none. */
let option(item) := {} | item
let boption(item) := {} | item
let loption(item) := {} | item
let ioption(item) == {} | item

/* Lists. They recurse on the right. */
let list(item) := {} | item; list(item)
let nonempty_list(item) := item | item; nonempty_list(item)
let separated_nonempty_list(mark, item) := item | item; mark; separated_nonempty_list(mark, item)
let separated_list(mark, item) == loption(separated_nonempty_list(mark, item))

/* The arguments in a row. */
let pair(first, second) == first; second
let append(first, second) == first; second
let preceded(mark, item) == mark; item
let terminated(item, mark) == item; mark
let separated_pair(first, mark, second) == first; mark; second
let delimited(left, item, right) == left; item; right

/* The argument, reduced on its own. */
let midrule(item) := item
let embedded(item) := item

/* The argument as it is. */
let endrule(item) == item
let anonymous(item) == item
let rev(item) == item
let flatten(item) == item
