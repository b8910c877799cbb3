//! Looks for attacks on a protocol with the library, and reads the verdicts as values.

use eavesdrop::{Error, Intruder, Verdict};

const NEEDHAM_SCHROEDER: &str = "
theory pki
protocol needham_schroeder
  A knows sk(A)
  B knows sk(B)
  A generates na
  B generates nb
  A -> B: {na, A}pk(B)
  B -> A: {na, nb}pk(A)
  A -> B: {nb}pk(B)
  secret nb
end";

fn main() -> Result<(), Error> {
    let mut intruder = Intruder::new();
    intruder.run(NEEDHAM_SCHROEDER)?;
    for claim in intruder.attack("4")? {
        print!("{} claims `{}`: ", claim.role, claim.text);
        match claim.verdict {
            Verdict::Attack(attack) => {
                println!("attack");
                for message in &attack.messages {
                    let run = &attack.runs[message.run];
                    let verb = if message.is_sent { "sends" } else { "gets" };
                    println!("  {}({}) {verb} {}", run.role, run.agents.join(", "), message.term);
                }
            }
            Verdict::Secure { is_unbounded: true, .. } => println!("secure for any number of runs"),
            Verdict::Secure { .. } => println!("secure for up to 4 runs"),
            other => println!("{other:?}"),
        }
    }
    Ok(())
}
