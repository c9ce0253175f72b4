use super::*;
use crate::logic::{Formula, Rational, Relation, Sort, Term, Var};
use crate::spec::Clock;

mod endless;
mod reading;
mod semantics;

fn read(text: &str, vars: &[Var]) -> Result<Trace, TraceError> {
    Trace::read(text, vars, &Clock::new("1/10".parse().ok()), &Dialect::default())
}

#[test]
fn rounding_never_decides_a_verdict() {
    let [x, y] = ["x", "y"].map(|name| Var::signal(name, Sort::Real));
    let holds = |row: &str, relation, total: &str| {
        let sum = Term::var(x.clone()) + Term::var(y.clone());
        let atom =
            Formula::compare(sum, relation, Term::constant(total.parse::<Rational>().unwrap()));
        let trace = read(&format!("x,y\n{row}"), &[x.clone(), y.clone()]).unwrap();
        monitor(&atom, &trace, false).outcome == Outcome::Satisfied
    };
    assert!(holds("0.1,0.2", Relation::Equal, "3/10"));
    assert!(!holds("0.1,0.2", Relation::Greater, "3/10"));
    assert!(holds("1e20,1e-20", Relation::Greater, "100000000000000000000"));
    assert!(holds("1e-400,0", Relation::Greater, "0"));
    assert!(holds("1e400,-1e400", Relation::Equal, "0"));
    assert!(holds("1/3,0.33333333333333333333333333", Relation::Less, "2/3"));
}
