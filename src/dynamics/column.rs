//! The flexural half of a shear-flexure beam (Miranda and Taghavi, 2005): an elastic column tied to every floor.

use nalgebra::DMatrix;

#[derive(Debug, Clone, PartialEq)]
pub struct Column {
    /// EI, N·m², in each story; positive.
    pub rigidity: Vec<f64>,
    /// Whether its foot turns freely. A pinned column evens out drifts but adds no stiffness against uniform drift.
    pub pinned: bool,
}

impl Column {
    /// The fixed column with α = H √(GA / EI) in every story, where GA is the story's stiffness times its height.
    pub fn from_alpha(alpha: f64, stiffness: &[f64], heights: &[f64]) -> Self {
        let length = heights.iter().sum::<f64>() / alpha;
        let rigidity = stiffness.iter().zip(heights).map(|(k, h)| k * h * length * length);
        Self { rigidity: rigidity.collect(), pinned: false }
    }

    /// The moments at the bottom and top of a story are `[[a, b], [b, c]]` times its end rotations from the chord.
    pub(super) fn end_stiffness(&self, story: usize, height: f64) -> [f64; 3] {
        let unit = self.rigidity[story] / height;
        let factors = if story == 0 && self.pinned { [0.0, 0.0, 3.0] } else { [4.0, 2.0, 4.0] };
        factors.map(|factor| factor * unit)
    }

    /// The lateral stiffness at levels 1..n, with the floors' rotations condensed out.
    pub(super) fn stiffness_matrix(&self, heights: &[f64]) -> DMatrix<f64> {
        let count = heights.len();
        // Displacements of levels 0..n, then their rotations.
        let mut full = DMatrix::zeros(2 * count + 2, 2 * count + 2);
        for (story, &height) in heights.iter().enumerate() {
            let [a, b, c] = self.end_stiffness(story, height);
            let freedoms = [story, story + 1, count + 1 + story, count + 2 + story];
            let bottom = [1.0 / height, -1.0 / height, 1.0, 0.0];
            let top = [1.0 / height, -1.0 / height, 0.0, 1.0];
            for (i, &row) in freedoms.iter().enumerate() {
                for (j, &column) in freedoms.iter().enumerate() {
                    full[(row, column)] += bottom[i] * (a * bottom[j] + b * top[j])
                        + top[i] * (b * bottom[j] + c * top[j]);
                }
            }
        }
        // Each rotation is coupled only to the next one and to the displacements up to the next level.
        for level in 1..=count {
            let pivot = count + 1 + level;
            let next = (level < count).then_some(pivot + 1);
            let coupled = (1..=count.min(level + 1)).chain(next);
            for column in coupled.clone() {
                let factor = full[(pivot, column)] / full[(pivot, pivot)];
                for row in coupled.clone() {
                    full[(row, column)] -= factor * full[(row, pivot)];
                }
            }
        }
        full.view((1, 1), (count, count)).into_owned()
    }
}
