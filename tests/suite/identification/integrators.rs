//! Three textbook integrators, which check each other as in Liu and others, and give the other tests their truth.

use super::{STEP, record, sensor, write_records};
use crate::support::{Folder, assert_close, number};
use nalgebra::{DMatrix, DVector};

const SUBSTEPS: usize = 8;

/// A linear shear chain with Rayleigh damping, from the base up.
pub struct Chain {
    pub mass: Vec<f64>,
    pub stiffness: Vec<f64>,
    /// The factors of mass and of stiffness.
    pub rayleigh: [f64; 2],
    /// How many masses at the top have no damping in proportion to mass.
    pub undragged: usize,
}

#[derive(Clone, Copy)]
pub enum Method {
    RungeKutta,
    /// Newmark's linear acceleration where θ is 1.
    Wilson(f64),
}

impl Chain {
    /// The stiffness and damping matrices, over the mass.
    fn matrices(&self) -> [DMatrix<f64>; 2] {
        let count = self.mass.len();
        let rise = DMatrix::from_fn(count, count, |story, level| {
            f64::from(story == level) - f64::from(story == level + 1)
        });
        let stiffness = rise.transpose()
            * DMatrix::from_diagonal(&DVector::from_column_slice(&self.stiffness))
            * rise;
        let stiffness = stiffness.map_with_location(|row, _, entry| entry / self.mass[row]);
        let dragged = DVector::from_fn(count, |mass, _| f64::from(mass + self.undragged < count));
        let damping =
            DMatrix::from_diagonal(&dragged) * self.rayleigh[0] + &stiffness * self.rayleigh[1];
        [stiffness, damping]
    }

    /// The absolute accelerations of the base and of each mass.
    pub fn shake(&self, ground: &[f64], method: Method) -> Vec<Vec<f64>> {
        let ([stiffness, damping], count, h) =
            (self.matrices(), self.mass.len(), STEP / SUBSTEPS as f64);
        let relative = |u: &DVector<f64>, v: &DVector<f64>, base: f64| {
            -(&stiffness * u + &damping * v).add_scalar(base)
        };
        let far = if let Method::Wilson(theta) = method { theta * h } else { h };
        let implicit = DMatrix::identity(count, count)
            + &damping * (far / 2.0)
            + &stiffness * (far * far / 6.0);
        let implicit = implicit.try_inverse().unwrap();
        let [mut u, mut v, mut a] = [(); 3].map(|()| DVector::zeros(count));
        let mut records = vec![vec![0.0]; count];
        for pair in ground.windows(2) {
            for substep in 0..SUBSTEPS {
                let base = |later: f64| {
                    pair[0] + (pair[1] - pair[0]) * (substep as f64 * h + later) / STEP
                };
                if let Method::Wilson(theta) = method {
                    let ahead = &implicit
                        * relative(
                            &(&u + &v * far + &a * (far * far / 3.0)),
                            &(&v + &a * (far / 2.0)),
                            base(far),
                        );
                    let next = &a + (ahead - &a) / theta;
                    u += &v * h + (&a * 2.0 + &next) * (h * h / 6.0);
                    v += (&a + &next) * (h / 2.0);
                    a = next;
                } else {
                    let mut rates = vec![(v.clone(), relative(&u, &v, base(0.0)))];
                    for later in [h / 2.0, h / 2.0, h] {
                        let (du, dv) = &rates[rates.len() - 1];
                        let trial = &v + dv * later;
                        rates.push((
                            trial.clone(),
                            relative(&(&u + du * later), &trial, base(later)),
                        ));
                    }
                    for ((du, dv), weight) in rates.iter().zip([1.0, 2.0, 2.0, 1.0]) {
                        u += du * (weight * h / 6.0);
                        v += dv * (weight * h / 6.0);
                    }
                }
            }
            records
                .iter_mut()
                .zip(relative(&u, &v, 0.0).iter())
                .for_each(|(record, value)| record.push(*value));
        }
        [vec![ground.to_vec()], records].concat()
    }
}

pub fn peak(record: &[f64]) -> f64 {
    record.iter().fold(0.0, |peak, value| value.abs().max(peak))
}

#[test]
fn wilson_runge_kutta_newmark_and_rtle_agree_on_the_lumped_soil_column() {
    let column = Chain {
        mass: vec![35011.68, 24508.4, 16909.9, 13726.5],
        stiffness: vec![17.01575e6, 5.461997e6, 37.44753e6, 21.9624e6],
        rayleigh: [0.05 * 10.68, 0.05 / 10.68],
        undragged: 0,
    };
    let ground = record();
    let surface = |method| column.shake(&ground, method).pop().unwrap();
    let reference = surface(Method::RungeKutta);
    for theta in [1.0, 1.4] {
        let errors: Vec<f64> =
            surface(Method::Wilson(theta)).iter().zip(&reference).map(|(a, b)| a - b).collect();
        assert!(peak(&errors) < 0.002 * peak(&reference), "θ = {theta}");
    }
    let folder = Folder::new();
    write_records(&folder, "records.csv", std::slice::from_ref(&ground));
    let building = "building column {
      height = [4 of 12] m, spring = linear, damping = rayleigh(mass = 0.534 s^-1, stiffness = 0.0046816 s)
      mass = [35011.68, 24508.4, 16909.9, 13726.5] kg, stiffness = [17.01575, 5.461997, 37.44753, 21.9624] MN/m
    }
    estimator main { method = prior(models = 1) }\n";
    let report = folder.run(&(building.to_owned() + &sensor(1, "level = 0"))).json();
    assert_close(number(&report, "/estimates/main/x/acceleration/4/p50"), peak(&reference), 0.01);
    assert_close(std::f64::consts::TAU / number(&report, "/building/periods/0"), 8.302, 1e-4);
}
