//! What `sbatch --array` is given.

use itertools::Itertools;

/// `sbatch` takes them as one argument, which the system keeps short.
const MAX_RANGES: usize = 1000;

/// The rising `indices` as ranges. Past [`MAX_RANGES`] the smallest gaps are filled: such a task finds nothing to do.
pub fn ranges(indices: &[usize]) -> String {
    let gaps = (1..indices.len()).filter(|&after| indices[after] > indices[after - 1] + 1);
    let kept = gaps.k_largest_by_key(MAX_RANGES - 1, |&after| indices[after] - indices[after - 1]).sorted();
    let cuts = [0].into_iter().chain(kept).chain([indices.len()]).dedup();
    let range = |(start, end): (usize, usize)| match (indices[start], indices[end - 1]) {
        (first, last) if first == last => first.to_string(),
        (first, last) => format!("{first}-{last}"),
    };
    cuts.tuple_windows().map(range).join(",")
}

/// Takes the user's own `--array` out of `options`, and returns its throttle, such as `%4`. Without one,
/// `inherited` is what the environment sets.
pub fn take_throttle(options: &mut Vec<String>, mut inherited: Option<String>) -> String {
    let mut words = std::mem::take(options).into_iter();
    while let Some(word) = words.next() {
        let (name, value) = match word.strip_prefix("-a") {
            Some(value) => ("--array", Some(value).filter(|value| !value.is_empty())),
            None => word.split_once('=').map_or((&word[..], None), |(name, value)| (name, Some(value))),
        };
        // `sbatch` takes any start of a name that no other has.
        match name.starts_with("--ar") && "--array".starts_with(name) {
            true => inherited = value.map(str::to_owned).or_else(|| words.next()),
            false => options.push(word),
        }
    }
    inherited.and_then(|array| array.find('%').map(|start| array[start..].to_owned())).unwrap_or_default()
}

/// The most tasks of an array that counts from 1, by what `scontrol show config` prints.
pub fn most_tasks(configuration: &str) -> Option<usize> {
    let number_after = |name: &str| {
        let rest = configuration.split_once(name)?.1.trim_start_matches([' ', '=']);
        rest.split(|c: char| !c.is_ascii_digit()).next()?.parse::<usize>().ok()
    };
    let below_the_size = number_after("MaxArraySize").map(|size| size.saturating_sub(1));
    below_the_size.into_iter().chain(number_after("max_array_tasks")).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn indices_become_ranges() {
        assert_eq!(ranges(&[1, 2, 3, 5, 8, 9]), "1-3,5,8-9");
        assert_eq!(ranges(&(1..=30_000).collect_vec()), "1-30000");
        assert_eq!(ranges(&[7]), "7");
    }

    #[test]
    fn scattered_indices_are_covered_by_few_ranges() {
        let indices = (1..30_000).step_by(2).chain([60_000]).collect_vec();
        let text = ranges(&indices);
        let covered = text.split(',').flat_map(|range| {
            let (first, last) = range.split_once('-').unwrap_or((range, range));
            first.parse::<usize>().unwrap()..=last.parse().unwrap()
        });
        let covered = covered.collect_vec();
        assert!(indices.iter().all(|index| covered.binary_search(index).is_ok()) && covered.len() < 30_000);
        assert_eq!(text.split(',').count(), MAX_RANGES);
    }

    #[test]
    fn a_throttle_is_found_in_every_spelling() {
        for array in ["--array=%4", "--array 1-9%4", "-a1-9%4", "-a %4", "--arr=0-3%4"] {
            let mut options = shlex::split(&format!("--account=a%2 {array} -t 5")).unwrap();
            assert_eq!(take_throttle(&mut options, Some("1-2%9".to_owned())), "%4", "{array}");
            assert_eq!(options, ["--account=a%2", "-t", "5"]);
        }
        assert_eq!(take_throttle(&mut Vec::new(), Some("1-2%9".to_owned())), "%9");
        assert_eq!(take_throttle(&mut vec!["--array=1-9".to_owned()], None), "");
    }

    #[test]
    fn the_cluster_limits_the_tasks() {
        assert_eq!(most_tasks("MailProg = x\nMaxArraySize            = 1001\n"), Some(1000));
        assert_eq!(
            most_tasks("MaxArraySize = 1001\nSchedulerParameters = a=1,max_array_tasks=50,b"),
            Some(50)
        );
        assert_eq!(most_tasks(""), None);
    }
}
