//! What a name means, checked as `CREATE COLLATION` checks it, and its one canonical spelling.

use super::encoding::{Encoding, UTF8};
use super::options::{Options, invalid, quote};
use super::{icu, is_windows_locale, libc};
use crate::dialect::conventions::Casing;
use crate::error::{Error, ErrorKind, Result};
use crate::name;

pub(super) struct Definition {
    pub provider: Provider,
    pub encoding: Encoding,
    /// Whether its locale stands in for one of Windows.
    pub is_from_windows: bool,
}

pub(super) enum Provider {
    Builtin(&'static Builtin),
    Libc {
        collate: libc::Locale,
        ctype: libc::Locale,
    },
    Icu(icu::Locale),
}

/// A locale of the provider `builtin`. All of them order by bytes.
pub(super) struct Builtin {
    pub collation: &'static str,
    pub locale: &'static str,
    pub casing: Casing,
}

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin {
        collation: "ucs_basic",
        locale: "C",
        casing: Casing::Ascii,
    },
    Builtin {
        collation: "pg_c_utf8",
        locale: "C.UTF-8",
        casing: Casing::BuiltinSimple,
    },
    Builtin {
        collation: "pg_unicode_fast",
        locale: "PG_UNICODE_FAST",
        casing: Casing::BuiltinFull,
    },
];

/// The provider and locale of a collation that a new database has.
fn predefined(word: &str) -> Result<Option<(&'static str, String)>> {
    if let Some(builtin) = BUILTINS.iter().find(|b| name::matches(b.collation, word)) {
        return Ok(Some(("builtin", builtin.locale.to_owned())));
    }
    if name::matches(word, "default") {
        let message = "the collation \"default\" is whatever the database was created with";
        return Err(Error::new(ErrorKind::UnknownName, message)
            .with_hint("name that locale, which pg_database shows, as in postgres:en_US.UTF-8"));
    }
    Ok(match icu::predefined(word)? {
        Some(tag) => Some(("icu", tag)),
        None => libc::Locale::find(word)?.map(|_| ("libc", word.to_owned())),
    })
}

/// Settles the encoding, given one more part of the name that may imply it.
fn agree(encoding: &mut Option<Encoding>, implied: Option<Encoding>, what: &str) -> Result<()> {
    match (*encoding, implied) {
        (Some(a), Some(b)) if a != b => {
            let message = format!("{what} is for the encoding {}, not {}", b.name, a.name);
            return Err(Error::new(ErrorKind::CharsetMismatch, message));
        }
        _ => *encoding = encoding.or(implied),
    }
    Ok(())
}

fn libc_locale(word: &str, encoding: &mut Option<Encoding>) -> Result<libc::Locale> {
    let (locale, implied) = libc::Locale::find(word)?.ok_or_else(|| {
        let message = format!("glibc has no locale {word:?} that PostgreSQL can use");
        Error::new(ErrorKind::UnknownName, message)
            .with_hint("glibc's names are like en_US.UTF-8; for a language tag, add provider=icu")
    })?;
    agree(encoding, implied, word).map(|()| locale)
}

fn builtin(word: &str, encoding: &mut Option<Encoding>) -> Result<Provider> {
    let found = BUILTINS.iter().find(|b| name::matches(b.locale, word));
    let builtin = found.ok_or_else(|| {
        let message = format!("the provider builtin has no locale {word:?}");
        Error::new(ErrorKind::UnknownName, message)
            .with_hint("its locales are C, C.UTF-8 and PG_UNICODE_FAST")
    })?;
    if builtin.locale == "C" && encoding.is_some_and(|encoding| encoding != UTF8) {
        let (collate, ctype) = (libc::Locale::C, libc::Locale::C);
        return Ok(Provider::Libc { collate, ctype });
    }
    agree(encoding, Some(UTF8), word).map(|()| Provider::Builtin(builtin))
}

impl Definition {
    /// What `name` means, unless it starts with a collation that PostgreSQL does not have.
    pub fn parse(name: &str) -> Result<Option<Self>> {
        let mut options = Options::parse(name)?;
        if options.locale.is_some() && (options.lc_collate.is_some() || options.lc_ctype.is_some())
        {
            return Err(invalid("locale cannot go with lc_collate or lc_ctype"));
        }
        if let Some(base) = options.base {
            let Some((provider, locale)) = predefined(base)? else {
                return Ok(None);
            };
            let own = [&options.provider, &options.locale, &options.lc_collate];
            if own.iter().any(|option| option.is_some()) {
                return Err(invalid(format!("{base} has its own provider and locale")));
            }
            (options.provider, options.locale) = (Some(provider.to_owned()), Some(locale));
        }
        Self::check(options).map(Some)
    }

    fn check(options: Options<'_>) -> Result<Self> {
        let word = options.provider.as_deref().unwrap_or("libc");
        let word = word.to_ascii_lowercase();
        let deterministic = options.is_deterministic()?;
        let encoding = options.encoding.as_deref().map(Encoding::named);
        let mut encoding = encoding.transpose()?;
        let locale = |own: &Option<String>| {
            let found = own.clone().or_else(|| options.locale.clone());
            found.ok_or_else(|| invalid("the option locale is missing"))
        };
        let is_from_windows =
            word == "libc" && locale(&options.lc_collate).is_ok_and(|l| is_windows_locale(&l));
        let provider = match word.as_str() {
            "libc" | "builtin" if !deterministic || options.rules.is_some() => {
                let what = "has no rules and no nondeterministic collations";
                let message = format!("the provider {word} {what}");
                return Err(
                    Error::new(ErrorKind::Unsupported, message).with_hint("use provider=icu")
                );
            }
            "icu" | "builtin" if options.lc_collate.is_some() || options.lc_ctype.is_some() => {
                let message = format!("the provider {word} takes no lc_collate or lc_ctype");
                return Err(invalid(message).with_hint("use the option locale"));
            }
            "libc" => Provider::Libc {
                collate: libc_locale(&locale(&options.lc_collate)?, &mut encoding)?,
                ctype: libc_locale(&locale(&options.lc_ctype)?, &mut encoding)?,
            },
            "builtin" => builtin(&locale(&None)?, &mut encoding)?,
            "icu" => Provider::Icu(icu::Locale {
                tag: icu::language_tag(&locale(&None)?)?,
                is_unicode: options.base.is_some_and(|b| name::matches(b, "unicode")),
                deterministic,
                rules: options.rules,
            }),
            _ => {
                return Err(invalid(format!("PostgreSQL has no provider {word:?}"))
                    .with_hint("the providers are libc, icu and builtin"));
            }
        };
        let encoding = encoding.unwrap_or(UTF8);
        let works = match &provider {
            Provider::Libc { collate, ctype } if collate.is_portable() && ctype.is_portable() => {
                true
            }
            Provider::Icu(_) => encoding.works_with_icu(),
            _ => encoding.codeset.is_some(),
        };
        if !works {
            let message = format!("no {word} locale is for the encoding {}", encoding.name);
            return Err(Error::new(ErrorKind::CharsetMismatch, message)
                .with_hint("the collations C and POSIX work in every encoding"));
        }
        Ok(Self {
            provider,
            encoding,
            is_from_windows,
        })
    }

    /// The name that it has without options, if any.
    pub fn own_name(&self) -> Result<Option<String>> {
        Ok(match &self.provider {
            Provider::Builtin(builtin) => Some(builtin.collation.to_owned()),
            Provider::Libc { collate, ctype } => {
                (collate == ctype).then(|| collate.name(self.encoding))
            }
            Provider::Icu(locale) => locale.own_name()?,
        })
    }

    /// The options that make it, but for the encoding, which is the database's. `literal` spells a
    /// locale.
    pub fn options(&self, literal: fn(&str) -> String) -> Vec<(&'static str, String)> {
        let libc = |locale: &libc::Locale| literal(&locale.name(self.encoding));
        let (provider, mut options) = match &self.provider {
            Provider::Builtin(builtin) => ("builtin", vec![("locale", literal(builtin.locale))]),
            Provider::Libc { collate, ctype } if collate == ctype => {
                ("libc", vec![("locale", libc(collate))])
            }
            Provider::Libc { collate, ctype } => {
                let options = vec![("lc_collate", libc(collate)), ("lc_ctype", libc(ctype))];
                ("libc", options)
            }
            Provider::Icu(locale) => {
                let mut options = vec![("locale", literal(&locale.tag))];
                options.extend((!locale.deterministic).then(|| ("deterministic", "false".into())));
                options.extend(locale.rules.iter().map(|r| ("rules", quote(r, '\''))));
                ("icu", options)
            }
        };
        options.insert(0, ("provider", provider.to_owned()));
        options
    }

    /// The name that opens it again.
    pub fn name(&self) -> Result<String> {
        let mut name = self.own_name()?.unwrap_or_else(|| {
            let options = self.options(str::to_owned).into_iter();
            let options: Vec<_> = options.map(|(k, value)| format!("{k}={value}")).collect();
            options.join(",")
        });
        let states_encoding = matches!(&self.provider, Provider::Libc { collate, ctype }
            if !collate.is_portable() || !ctype.is_portable());
        if self.encoding != UTF8 && !states_encoding {
            name = format!("{name},encoding={}", self.encoding.name);
        }
        Ok(name)
    }
}
