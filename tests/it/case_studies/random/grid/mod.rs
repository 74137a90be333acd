//! Random grid services, clients and refinements of either.

mod client;
mod service;

use fastrand::Rng;

use super::{Truth, compare};

/// Writes a model that is right by design, but for the choices that it makes at random.
struct Author<'a> {
    rng: &'a mut Rng,
    has_strayed: bool,
}

impl Author<'_> {
    fn any<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    /// Whether to depart from the design here, which it does once in so many times. That may well be harmless.
    fn strays(&mut self, rarity: u32) -> bool {
        let strays = self.rng.u32(..rarity) == 0;
        self.has_strayed |= strays;
        strays
    }

    /// What the design has, or rarely one of the others.
    fn usually<T: Clone>(&mut self, rarity: u32, designed: T, others: &[T]) -> T {
        if self.strays(rarity) { self.any(others) } else { designed }
    }
}

fn model(rng: &mut Rng, prefix: &str) -> (String, Truth) {
    let mut author = Author { rng, has_strayed: false };
    let service = service::Service::draw(&mut author);
    let (text, outcome) = if author.rng.bool() {
        let client = client::Client::draw(&mut author, &service);
        (client.text(prefix), service.run(None).and_then(|()| client.run(&service)))
    } else {
        let refinement = service.draw_refinement(&mut author);
        (refinement.text(prefix), service.run(None).and_then(|()| refinement.run(Some(&service))))
    };
    let truth = match outcome {
        Ok(()) if author.has_strayed => Truth::Unexplained,
        Ok(()) => Truth::Evident,
        Err(fault) => Truth::False(fault),
    };
    let text = service.text(prefix) + &text;
    assert!(author.has_strayed || truth == Truth::Evident, "the design itself is {truth:?}:\n{text}");
    (text, truth)
}

#[test]
fn grid_machines_mean_their_runs() {
    compare("grid machines", 20, model);
}
