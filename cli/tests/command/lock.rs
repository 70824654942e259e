use crate::{Place, data_file};

#[test]
fn check_finds_real_drift() {
    let place = Place::new();
    place
        .write("cldr48", data_file("cldr48.postcard"))
        .write("damaged", &data_file("cldr48.postcard")[..5000]);
    place.run("check", "").ends(2).says("collatrix lock");
    place
        .run(
            "lock icu:und mysql:utf8mb4_general_ci --icu-data cldr48",
            "",
        )
        .ends(0);
    place
        .run("check --icu-data cldr48", "")
        .prints("2 collations checked: no drift\n");
    let ran = place
        .run("check", "")
        .ends(1)
        .says("icu:und: the order has changed");
    ran.says("locked on cldr-48")
        .says(" becomes ")
        .says("1 drifted");
    place
        .run("check --icu-data damaged", "")
        .ends(2)
        .says("damaged");
    place
        .run("check --db postgres://localhost/none", "")
        .ends(2)
        .says("records no server's order");
}

#[test]
fn a_damaged_lock_file_is_refused_and_kept() {
    let place = Place::new();
    place.write("collatrix.lock", "<<<<<<< ours");
    place.run("check", "").ends(2).says("collatrix.lock");
    place.run("lock icu:en", "").ends(2);
    assert_eq!(place.read("collatrix.lock"), "<<<<<<< ours");
}

#[test]
fn a_failed_connection_does_not_show_the_password() {
    let place = Place::new();
    for scheme in ["mysql", "postgres"] {
        let url = format!(
            "{scheme}://ann:secret@localhost/shop?socket={}",
            place.path("none").display()
        );
        let ran = place
            .run(&format!("lock --db {url}"), "")
            .ends(2)
            .says("cannot connect");
        assert!(!ran.err.contains("secret"), "{}", ran.err);
    }
}
