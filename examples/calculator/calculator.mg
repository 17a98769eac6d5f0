// Arithmetic. Left recursion makes `8 - 2 - 1` five.
%token Number /[0-9]+(\.[0-9]+)?/

Sum <f64>
  -> left=Sum '+' right=Product => { left + right }
   | left=Sum '-' right=Product => { left - right }
   | Product ;
Product <f64>
  -> left=Product '*' right=Factor => { left * right }
   | left=Product '/' right=Factor => {
       if right == 0.0 {
           return Err("division by zero".into());
       }
       left / right
     }
   | Factor ;
Factor <f64>
  -> digits=Number => { digits.parse()? }
   | '-' value=Factor => { -value }
   | '(' Sum ')' ;
