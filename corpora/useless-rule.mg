// After the second example in §V of Heydthausen and Mehlhorn (1976). Both rules of S seem to start
// with 'a', but the second derives nothing, so there is no conflict.
S -> Guard(%empty) | Guard(%fail) ;
Guard(permit) -> 'a' permit ;
