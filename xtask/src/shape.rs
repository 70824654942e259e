//! Spells out every way to fill the places of a sequence.

/// Each head followed by each tail.
pub fn product<T: Copy>(heads: &[Vec<T>], tails: &[Vec<T>]) -> Vec<Vec<T>> {
    let joined = heads
        .iter()
        .flat_map(|head| tails.iter().map(move |tail| [&head[..], tail].concat()));
    joined.collect()
}

/// Every sequence of a shape, which says what may stand at each place.
pub fn sequences<T: Copy>(shape: &[Vec<T>]) -> Vec<Vec<T>> {
    shape.iter().fold(vec![Vec::new()], |heads, set| {
        let tails: Vec<Vec<T>> = set.iter().map(|&item| vec![item]).collect();
        product(&heads, &tails)
    })
}
