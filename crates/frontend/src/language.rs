//! The input languages, and telling which one a text is in.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    Tas,
    /// ISPL, with or without the trust extension.
    Ispl,
    /// Credentials.
    Rt,
    /// Protocols.
    Ccs,
}

impl Language {
    /// By a file's lower-case extension, or else by its text.
    pub fn guess(extension: Option<&str>, text: &str) -> Language {
        let ends_an_agent = || {
            text.split_whitespace().zip(text.split_whitespace().skip(1)).any(|pair| pair == ("end", "Agent"))
        };
        let code = || text.lines().map(|line| line.split("//").next().unwrap_or(line));
        let is_credential = |line: &str| {
            let head = line.split_once("<-").or(line.split_once('←')).map(|(head, _)| head.trim());
            let head =
                head.map(|head| head.trim_start_matches("revocable ").trim_start_matches("possible ").trim());
            head.is_some_and(|head| head.contains('.') && !head.contains([' ', '=']))
        };
        match extension {
            Some("tas") => Language::Tas,
            Some("ispl" | "vispl") => Language::Ispl,
            Some("rt") => Language::Rt,
            Some("ccs") => Language::Ccs,
            _ if ends_an_agent() => Language::Ispl,
            _ if code().any(|line| {
                ["system", "intruder"].contains(&line.split_whitespace().next().unwrap_or(""))
            }) =>
            {
                Language::Ccs
            }
            _ if code().any(is_credential) => Language::Rt,
            _ => Language::Tas,
        }
    }
}
