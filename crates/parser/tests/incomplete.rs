//! The prompt asks for more lines exactly when a declaration is cut short.

use luo_parser::Inputs;

#[test]
fn every_cut_of_a_declaration_is_incomplete() {
    let declarations = [
        "type T = a ( b | epsilon ) | mark [ u ] set ( T , card >= 2 , card odd ) | min ( a ) atom ( 1 , weight = 1 / 2 ) ;",
        "function f ( x , y : T ; w : W ) : boolean ; case x , y of ( a , b ) , () : if not g ( a ) and size ( b ) <= 2 \
         then begin forall e in b do to 2 do charge 1 + 2 ; true end else card ( e in b : h ( e ) ) odd ; otherwise : false end ;",
        "combstruct labelled { S = Set ( Cycle ( Z , 2 <= card ) ) , A = Atom }",
        "measure a , b : 2 * c ;",
    ];
    for declaration in declarations {
        assert!(Inputs::new(declaration, 0).all(|input| input.is_ok()), "{declaration}");
        for (cut, _) in declaration.match_indices(' ') {
            let text = format!("{} # more to come\n", &declaration[..cut]);
            let last = Inputs::new(&text, 0).last().unwrap();
            assert!(last.as_ref().is_err_and(|error| error.incomplete), "{text}: {last:?}");
        }
    }
}
