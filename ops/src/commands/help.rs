//! `pitlink --help`, with the commands grouped by who uses them. clap has one heading for them all.

use clap::Command;

pub(super) struct Group {
    pub heading: &'static str,
    pub commands: &'static [&'static str],
}

pub(super) const GROUPS: [Group; 6] = [
    Group { heading: "For anyone", commands: &["demo", "office", "completions"] },
    Group { heading: "For the pit", commands: &["meters", "awards", "settle"] },
    Group {
        heading: "For supervisors and executives",
        commands: &[
            "pay",
            "decide",
            "amend",
            "cancel",
            "give-up",
            "void",
            "back-out",
            "take-back",
            "missed-hit",
            "top-up",
            "adjust",
            "transfer",
            "release",
            "link",
            "write-off",
            "overrule",
            "reopen",
            "request",
        ],
    },
    Group {
        heading: "For floor managers",
        commands: &["check", "odds", "paytables", "replay", "apply", "staff"],
    },
    Group {
        heading: "For operators",
        commands: &[
            "init", "node", "agent", "status", "member", "leader", "cert", "drill", "backup",
            "heal", "restore", "upgrade",
        ],
    },
    Group { heading: "For auditors", commands: &["audit", "report"] },
];

impl Group {
    pub fn members<'a>(&self, root: &'a Command) -> impl Iterator<Item = &'a Command> {
        self.commands.iter().filter_map(|name| root.find_subcommand(name))
    }
}

pub(super) fn grouped(root: Command) -> Command {
    let (header, literal) = (root.get_styles().get_header(), root.get_styles().get_literal());
    let width = root.get_subcommands().map(|it| it.get_name().len()).max().unwrap_or_default();
    let mut template = "{about-with-newline}\n{usage-heading} {usage}\n".to_owned();
    for group in &GROUPS {
        template += &format!("\n{header}{}:{header:#}\n", group.heading);
        for command in group.members(&root) {
            let (name, about) = (command.get_name(), command.get_about().unwrap_or_default());
            template += &format!("  {literal}{name:width$}{literal:#}  {about}\n");
        }
    }
    template += &format!("\n{header}Options:{header:#}\n{{options}}{{after-help}}");
    root.help_template(template).after_help("`pitlink help COMMAND` tells more of each.")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_is_in_one_group() {
        let root = crate::commands::definition();
        let mut defined: Vec<_> = root.get_subcommands().map(Command::get_name).collect();
        let mut listed: Vec<_> = GROUPS.iter().flat_map(|group| group.commands).copied().collect();
        defined.sort_unstable();
        listed.sort_unstable();
        assert_eq!(listed, defined);
    }
}
