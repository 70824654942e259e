//! Blobs, descriptors and lock files, on the real drift between CLDR 48 and 49.

use collatrix::audit::{Change, Lock};
use collatrix::{Catalog, Collation, Descriptor, ErrorKind, IcuData};

use crate::{data_file, named};

fn old_catalog() -> Catalog {
    let data = IcuData::from_bytes(data_file("cldr48.postcard")).unwrap();
    Catalog::new().with_icu_data(data)
}

fn lock(collation: &Collation) -> String {
    let mut lock = Lock::new();
    lock.add(collation);
    lock.to_string()
}

#[test]
fn the_pinned_blob_is_whole_and_as_its_manifest_says() {
    let blob = data_file("../../icu_data/icu.postcard");
    let manifest = data_file("../../icu_data/manifest.json");
    let manifest: serde_json::Value = serde_json::from_slice(&manifest).unwrap();
    assert_eq!(manifest["bytes"], blob.len());
    let version = format!("cldr-{}", manifest["cldr"].as_str().unwrap());
    assert_eq!(IcuData::from_bytes(blob).unwrap().version(), version);
    assert_eq!(IcuData::pinned().unwrap().version(), version);
}

#[test]
fn a_damaged_blob_is_an_error() {
    let blob = data_file("cldr48.postcard");
    let places = (0..blob.len())
        .step_by(9973)
        .chain(blob.len() - 64..blob.len());
    let mut damaged = vec![Vec::new(), b"not a blob".to_vec()];
    for at in places {
        damaged.push(blob.clone());
        damaged.last_mut().unwrap()[at] ^= 1;
    }
    damaged.extend([1, 1000, blob.len() / 2, blob.len() - 1].map(|len| blob[..len].to_vec()));
    for blob in damaged {
        let error = IcuData::from_bytes(blob).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidData);
        assert!(error.message().contains("damaged"), "{error}");
    }
}

/// Tests are built with ICU4X's debug assertions on, and a broken index trips them.
#[test]
fn a_plain_blob_with_a_broken_index_does_not_panic() {
    let mut plain = data_file("cldr48.postcard");
    plain.truncate(
        plain
            .windows(11)
            .rposition(|end| end == b"\n<collatrix")
            .unwrap(),
    );
    assert!(IcuData::from_bytes(plain.clone()).is_ok());
    let broken = |at: usize| {
        let mut blob = plain.clone();
        blob[at] ^= 0x40;
        IcuData::from_bytes(blob).err()
    };
    let errors = Vec::from_iter((0..2000).step_by(13).filter_map(broken));
    assert!(errors.len() > 3 && errors.iter().all(|e| e.kind() == ErrorKind::InvalidData));
}

#[test]
fn a_descriptor_opens_on_its_own_data_alone() {
    let old = old_catalog();
    let stored = old
        .collation("icu:sv+pad")
        .unwrap()
        .descriptor()
        .to_string();
    let stored: Descriptor = stored.parse().unwrap();
    assert_eq!(old.open(&stored).unwrap().name(), "icu:sv+pad");
    let error = Collation::open(&stored).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Drift);
    let names = |version| error.message().contains(version);
    assert!(names("cldr-48") && names("cldr-49"), "{error}");
    assert!(old.open(&named("binary:bytes").descriptor()).is_ok());
}

#[test]
fn a_descriptor_goes_by_behaviour_and_not_by_labels() {
    let open = |text: String| Collation::open(&text.parse().unwrap());
    let old = old_catalog().collation("icu:en").unwrap().descriptor();
    assert!(open(old.to_string().replace("cldr-48", "cldr-49")).is_err());
    let new = named("icu:en").descriptor().to_string();
    assert!(open(new.replace("cldr-49", "cldr-50")).is_ok());
    assert!(open(new.replace("icu:en", "icu:de")).is_ok());
    for other in [
        "icu:sv",
        "icu:en+pad",
        "icu:en+trim",
        "icu:en+tiebreak",
        "icu:en-u-kn",
    ] {
        assert!(open(new.replace("icu:en", other)).is_err(), "{other}");
    }
    assert!(open(new.replace("\"key_format\":1", "\"key_format\":2")).is_err());
    for len in 0..new.len() {
        let error = new[..len].parse::<Descriptor>().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidDescriptor);
    }
}

#[test]
fn a_lock_shows_strings_that_really_moved() {
    let (old, new) = (old_catalog().collation("icu:en").unwrap(), named("icu:en"));
    let lock: Lock = lock(&old).parse().unwrap();
    assert_eq!(lock.check(&old_catalog()).unwrap(), []);
    let [drift] = &lock.check(&Catalog::new()).unwrap()[..] else {
        panic!("no drift was found");
    };
    assert_eq!((drift.change, drift.examples.len()), (Change::Order, 5));
    for example in &drift.examples {
        assert_eq!(old.compare(&example.a, &example.b), example.before);
        assert_eq!(new.compare(&example.a, &example.b), example.after);
        assert_ne!(example.before, example.after);
    }
}

#[test]
fn a_lock_tells_keys_and_data_from_order() {
    let text = lock(&named("icu:en"));
    let check = |name| {
        let lock: Lock = text.replace("icu:en", name).parse().unwrap();
        lock.check(&Catalog::new()).unwrap().remove(0)
    };
    // With nothing shifted, the fourth level is empty: it lengthens keys and orders nothing.
    let drift = check("icu:en-u-ks-level4");
    assert_eq!((drift.change, drift.changed_pairs), (Change::Keys, 0));
    assert!(!drift.key_examples.is_empty());
    assert_eq!(check("icu:en-u-kv-space").change, Change::Data);
}

#[test]
fn a_damaged_lock_is_an_error() {
    let text = lock(&named("binary:bytes"));
    let check = |text: String| text.parse::<Lock>()?.check(&Catalog::new());
    for damaged in [
        String::new(),
        text[..text.len() / 2].to_owned(),
        text.replace("\"ranks\": \"", "\"ranks\": \"AAAA"),
        text.replace("\"lock_format\": 1", "\"lock_format\": 2"),
        text.replace("\"order_digest\": \"", "\"order_digest\": \"0"),
    ] {
        assert_eq!(
            check(damaged).unwrap_err().kind(),
            ErrorKind::InvalidDescriptor
        );
    }
}
