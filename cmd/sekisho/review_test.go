package main

import (
	"strings"
	"testing"
)

// workshop has two projects, and three people. Cy is in team 5, which reads project 2 by a table.
func workshop(sh shell) (config string) {
	for _, statement := range []string{
		"CREATE TABLE projects (id bigint PRIMARY KEY, name varchar(20))", "INSERT INTO projects VALUES (1, 'Apollo'), (2, 'Borealis')",
		"CREATE TABLE users (id bigint PRIMARY KEY, name varchar(20))", "INSERT INTO users VALUES (7, 'Ann'), (8, 'Bob'), (9, 'Cy')",
		"CREATE TABLE team_members (user_id bigint, team_id bigint, PRIMARY KEY (user_id, team_id))", "INSERT INTO team_members VALUES (9, 5)",
		"CREATE TABLE shares (team_id bigint, project_id bigint, PRIMARY KEY (team_id, project_id))", "INSERT INTO shares VALUES (5, 2)",
		"CREATE INDEX shares_by_project ON shares (project_id)",
	} {
		sh.sql(statement)
	}
	return "--config=" + tempFile(sh.t, `
everyone: anyone
people: {table: users, label: name}
kinds: {project: {table: projects, domain: true, label: name}}
grants:
  teams: {table: team_members, subject: {column: user_id}, role: {column: team_id, prefix: "team:"}}
  shares: {table: shares, subject: {column: team_id, prefix: "team:"}, role: reader, domain: {kind: project, column: project_id}}
operations:
  project.read: {kind: project, needs: [project, read]}
  project.write: {kind: project, needs: [project, write]}
`)
}

const workshopPolicy = "p, reader, *, project, read\np, writer, *, project, write\ng, writer, reader, *\ng, user:7, reader, project:1\n"

func TestADryRunShowsWhoGainsAndLoses(t *testing.T) {
	eachDatabase(t, func(t *testing.T, sh shell) {
		config := workshop(sh)
		shows := func(sh shell, want string, args ...string) {
			t.Helper()
			if got := sh.want(exitOK, "Nothing changed", append(args, config, "--dry-run")...).stdout; !strings.Contains(got, want) {
				t.Errorf("sekisho %q printed\n%s\nwant\n%s", args, got, want)
			}
		}
		// There is no policy table yet, and the dry run makes none.
		shows(sh.piping(workshopPolicy), "user:9 (Cy), in project:2 (Borealis):\n  gains project, read\n", "import", "-")
		sh.want(exitDatabase, "no such table", "export")

		sh.load(workshopPolicy)
		shows(sh, "project:1\nuser:7 (Ann), in project:1 (Apollo):\n  gains project, write\n  operations: project.write\n1 person is affected.\nDry", "grant", "user:7", "writer", "project:1")
		shows(sh, "Nobody gains or loses anything now.", "grant", "user:9", "reader", "project:2")
		shows(sh, "user:9 (Cy), in project:1 (Apollo):\n  gains project, read\n", "grant", "team:5", "reader", "project:1")
		shows(sh, "anyone (held by everyone), in *:\n  gains project, read\n", "grant", "anyone", "reader", "*")
		shows(sh, "user:7 (Ann), in project:1 (Apollo):\n  loses project, read\n", "revoke", "user:7", "reader", "project:1")
		shows(sh, "2 people are affected.", "undo", "1")
		shows(sh, ":\nuser:7 (Ann), in project:1 (Apollo):\n  loses project, read\n", "grant", "user:7", "reader", "project:1", "--until", "2999-01-01")
		shows(sh.piping("p, reader, *, project, read\ng, user:8, reader, project:1"),
			"  loses project, read\n  operations: project.read\nuser:8 (Bob), in project:1 (Apollo):\n  gains project, read\n", "import", "--replace", "-")
		done := decoded[outcome](t, sh.run("grant", "user:8", "writer", "project:2", config, "--dry-run", "--json"))
		if p := done.Preview; p == nil || p.People != 1 || p.Gains != 2 || !p.CountedAll {
			t.Errorf("the preview is %+v", p)
		}
		sh.holds(workshopPolicy)
	})
}

func TestChangesAndLintKnowTheKinds(t *testing.T) {
	sh := newShell(t)
	config := workshop(sh)
	sh.want(exitOK, "no policy table yet", "lint", config)
	sh.load(workshopPolicy)
	sh.want(exitRefused, `did you mean "project:1"`, "grant", config, "user:8", "reader", "projct:1")
	sh.want(exitRefused, "misspelled", "grant", config, "user:8", "reader", "project:01")
	sh.want(exitRefused, "nothing was granted", "grant", config, "user:8", "reader", "project:3")
	sh.want(exitUsage, "line 1", "revoke", "--config", tempFile(t, "kind: {}"), "user:7", "reader", "project:1")
	sh.want(exitUsage, "name the declarations file", "grant", "--config=", "user:8", "reader", "project:1")
	sh.holds(workshopPolicy)
	if out := sh.want(exitOK, "1 row added", "grant", config, "user:8", "team:5", "*"); out.stderr != "" {
		t.Errorf("a team that a table gives its rights drew: %s", out.stderr)
	}
	sh.want(exitOK, "0 findings", "lint", config)

	sh.want(exitOK, "the row grants nothing", "grant", config, "--force", "user:8", "reader", "project:3")
	sh.want(exitOK, `knows nobody as "user:70"`, "grant", config, "user:70", "reader", "project:1")
	sh.want(exitOK, `did you mean "write"`, "grant", config, "--dry-run", "--type", "p", "reader", "*", "project", "wirte")
	sh.want(exitOK, "Bob", "grant", config, "--dry-run", "--bare-subjects", "8", "reader", "project:1")
	file := "g, user:8, reader, project:1\ng, user:8, reader, board:1\n"
	sh.piping(file).want(exitRefused, "[unknown-kind]", "lint", config, "-")
	sh.piping(file).want(exitOK, `line 2: the row grants nothing: "board:1" is not a domain`, "import", config, "-")
	for _, code := range []string{"unknown-kind", "missing-domain", "unknown-person"} {
		sh.want(exitRefused, "["+code+"]", "lint", config)
	}
	sh.want(exitOK, "0 findings", "lint", config, "--ignore", "unknown-kind,missing-domain,unknown-person")
}

func TestLintAndGrantKnowOfLogins(t *testing.T) {
	sh := newShell(t)
	sh.sql("CREATE TABLE staff (id bigint PRIMARY KEY, name varchar(20), email varchar(40), deleted_at timestamp)")
	sh.sql("INSERT INTO staff VALUES (2, 'Ben', 'b@example.com', NULL)")
	config := "--config=" + tempFile(t, "people: {table: staff, label: name, login: email}")
	out := sh.want(exitRefused, "no index keeps the login staff.email unique", "lint", config).stdout
	if strings.Contains(out, `kind "`) || strings.Count(out, "[soft-deletes]") != 1 {
		t.Errorf("lint says:\n%s", out)
	}
	for _, typed := range []string{"Ben", "user:b@example.com"} {
		sh.want(exitOK, `did you mean the person Ben, who is "user:2"?`, "grant", config, "--dry-run", typed, "reader", "*")
	}
}
