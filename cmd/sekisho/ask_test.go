package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sekisho-go/sekisho"
)

const (
	withExample = "--config=internal/declarations/testdata/sekisho.yaml"

	// The policy table is another program's, so Sekisho's own tables are not there.
	drive = `
CREATE TABLE casbin_rule (id integer PRIMARY KEY, ptype varchar(9), v0 varchar(99), v1 varchar(99), v2 varchar(99), v3 varchar(99), v4 varchar(99), v5 varchar(99));
INSERT INTO casbin_rule (id, ptype, v0, v1, v2, v3) VALUES (1, 'p', 'reader', '*', 'document', 'read'), (2, 'p', 'writer', '*', 'document', 'write'),
	(3, 'p', 'writer', '*', 'folder', 'write'), (4, 'p', 'author', '*', 'document', 'write'), (5, 'p', 'members', 'workspace:1', 'document', 'sign'),
	(6, 'g', 'writer', 'reader', '*', NULL), (7, 'g', 'author', 'reader', '*', NULL), (8, 'g', 'user:6', 'team:5', '*', NULL);
CREATE TABLE workspaces (id integer PRIMARY KEY, archived boolean);
INSERT INTO workspaces VALUES (1, false), (2, true);
CREATE TABLE folders (id integer PRIMARY KEY, parent_id integer, workspace_id integer);
INSERT INTO folders VALUES (1, NULL, 1), (2, 1, NULL), (3, NULL, 2);
CREATE TABLE documents (id integer PRIMARY KEY, folder_id integer, author_id integer, title varchar(99), public boolean, deleted_at timestamp NULL);
INSERT INTO documents VALUES (9, 1, 8, '', true, NULL), (11, 2, 7, '', false, NULL), (12, 3, 7, '', false, NULL), (13, 2, 7, '', true, '2020-01-01 00:00:00');
CREATE TABLE workspace_members (workspace_id integer, user_id integer, level integer, accepted boolean, starts_at timestamp NULL, ends_at timestamp NULL);
INSERT INTO workspace_members VALUES (1, 1, 1, true, '2020-01-01 00:00:00', NULL), (1, 2, 2, false, NULL, NULL), (1, 3, 2, true, NULL, '2020-01-01 00:00:00');
CREATE TABLE team_members (team_id integer, user_id integer);
INSERT INTO team_members VALUES (5, 4);
CREATE TABLE folder_teams (folder_id integer, team_id integer);
INSERT INTO folder_teams VALUES (2, 5)`
)

func (sh shell) script(statements string) {
	sh.t.Helper()
	db := sh.db()
	for statement := range strings.SplitSeq(statements, ";\n") {
		if _, err := db.ConnPool.ExecContext(sh.t.Context(), statement); err != nil {
			sh.t.Fatal(err)
		}
	}
	if db.Name() == "postgres" { // or it takes the tables for large ones, and spends seconds compiling each list
		sh.sql("ANALYZE workspaces, folders, documents, workspace_members, team_members, folder_teams")
	}
}

// prints runs a command on the example, and demands its whole output.
func (sh shell) prints(code int, want, command string) {
	sh.t.Helper()
	if diff := cmp.Diff(output{code, want, ""}, sh.run(append(strings.Fields(command), withExample)...), cmp.AllowUnexported(output{})); diff != "" {
		sh.t.Errorf("sekisho %s: %s", command, diff)
	}
}

func TestTheCommandsAnswerFromTheTablesAndWriteNothing(t *testing.T) {
	eachDatabase(t, func(t *testing.T, sh shell) {
		sh.script(drive)
		for question, allowed := range map[string]bool{
			"user:7 document.edit 11": true, "user:7 document.edit 11 12": false, "user:7 document.read 13": false, "user:07 document.read 11": false,
			"user:1 document.sign 11": true, "user:2 document.read 11": false, "user:3 document.read 11": false, "user:6 document.delete 11": true,
			"--anonymous document.read 9": true, "--anonymous document.sign 9": false, "user:99 document.sign 9": true,
			"--role a,b --role team:5 user:99 folder.edit 2": true, "--role team:5,b user:99 folder.edit 2": false,
		} {
			code, word := exitRefused, "deny\n"
			if allowed {
				code, word = exitOK, "allow\n"
			}
			if out := sh.run(strings.Fields("check " + withExample + " " + question)...); out.code != code || !strings.HasPrefix(out.stdout, word) || out.stderr != "" {
				t.Errorf("%s: %+v", question, out)
			}
		}
		sh.prints(exitRefused, `deny
document:11: yes, the subject holds document, write
  g, user:4, team:5, *  (teams: table team_members, row user_id = 4, team_id = 5)
  g, team:5, writer, folder:2  (shares: table folder_teams, row folder_id = 2, team_id = 5)
  p, writer, *, document, write
document:9: no, the subject does not hold document, write here
  looked in folder:1, workspace:1, *
`, "check user:4 document.edit 11 9")
		sh.prints(exitOK, "9\n11\n12\n", "list user:7 document.read")
		sh.prints(exitOK, "9\n", "list --anonymous document.read")
		sh.prints(exitOK, "11\n", "list --anonymous --role team:5 document.edit")
		sh.prints(exitOK, "", "list user:1 document.edit")
		sh.prints(exitOK, "author\nteam:5\nuser:4\nuser:6\nuser:7\nwriter\n", "who-can document.edit 11")
		sh.prints(exitOK, "", "who-can document.read 404")
		sh.want(exitOK, "anyone\n", "who-can", withExample, "document.read", "9")
		if tables, err := sh.db().Migrator().GetTables(); err != nil || slices.ContainsFunc(tables, func(name string) bool { return strings.HasPrefix(name, "casbin_rule_") }) {
			t.Errorf("the tables are now %q: %v", tables, err)
		}
	})
}

func TestAnswersInJSON(t *testing.T) {
	sh := newShell(t)
	sh.script(drive)
	sh.prints(exitOK, `{"kind":"document","ids":["9"]}`+"\n", "list --json user:2 document.read")
	sh.prints(exitOK, `{"kind":"folder","ids":[]}`+"\n", "list --json user:2 folder.edit")
	sh.prints(exitOK, `{"subjects":[]}`+"\n", "who-can --json document.edit 12")
	sh.prints(exitOK, `{"allowed":true,"verdicts":[{"target":"document:9","allowed":true,"step":0,"detail":"the subject holds document, read",`+
		`"chain":["folder:1","workspace:1","*"],"grounds":[{"grants":[{"grant":["g","anonymous","anyone","*"],"source":{"name":"everyone"}},`+
		`{"grant":["g","anyone","reader","document:9"],"source":{"name":"public","table":"documents","row":"id = 9"}}],`+
		`"permission":["p","reader","*","document","read"]}]}]}`+"\n", "check --json --anonymous document.read 9")
	if got := decoded[decision](t, sh.run("check", withExample, "--json", "user:1", "document.sign", "11")); len(got.Verdicts[0].Grounds) != 2 {
		t.Errorf("two rights have the grounds %+v", got)
	}
	if got := decoded[decision](t, sh.want(exitRefused, "", "check", withExample, "--json", "user:7", "document.edit", "12")); got.Allowed || got.Verdicts[0].Step != 3 {
		t.Errorf("got %+v", got)
	}
}

func TestAnOutsideEditCountsAndIsNotRecorded(t *testing.T) {
	sh := newShell(t)
	sh.script(drive)
	sh.want(exitOK, "", "compare")
	before := sh.run("log")
	sh.sql("DELETE FROM casbin_rule WHERE v0 = 'user:6'")
	sh.want(exitRefused, "deny", "check", withExample, "user:6", "document.edit", "11")
	if after := sh.run("log"); after != before {
		t.Errorf("the history is now %+v", after)
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left") }

func TestNoErrorExitsLikeAnAnswer(t *testing.T) {
	sh := newShell(t)
	sh.script(drive)
	missing := filepath.Join(t.TempDir(), "missing")
	for _, c := range []struct {
		code  int
		says  string
		flags []string
	}{
		{exitUsage, "with --config", []string{"--config="}},
		{exitUsage, missing, []string{"--config", missing}},
		{exitUsage, "directory", []string{"--config", t.TempDir()}},
		{exitUsage, `line 2: unknown key "kind"; the nearest known key is "kinds"`, []string{"--config", tempFile(t, "\nkind: {}")}},
		{exitUsage, "line 1: unknown key", []string{"--config", tempFile(t, "kind: {}"), "--db", "sqlite:" + missing}},
		{exitUsage, `line 1: kind "a": its table b cannot be read`, []string{"--config", tempFile(t, "kinds: {a: {table: b}}")}},
		{exitUsage, "declares no operations", []string{"--config", tempFile(t, "kinds:")}},
		{exitUsage, missing, []string{"--model", missing}},
		{exitUsage, "model", []string{"--model", tempFile(t, "nonsense")}},
		{exitDatabase, "does not exist", []string{"--db", "sqlite:" + missing}},
		{exitDatabase, "there is no policy", []string{"--table", "nothing"}},
	} {
		for _, command := range []string{"check user:7 document.read 11", "list user:7 document.read", "who-can document.read 11"} {
			if out := sh.want(c.code, c.says, slices.Concat(strings.Fields(command), []string{withExample}, c.flags)...); out.stdout != "" {
				t.Errorf("%s %q printed %q", command, c.flags, out.stdout)
			}
		}
	}
	if _, err := os.Stat(missing); err == nil {
		t.Error("a command made the database")
	}
	for says, args := range map[string][]string{
		`the nearest is "document.read"`: {"check", "user:7", "document.raed", "11"},
		"not a valid document ID":        {"check", "user:7", "document.read", "11", "011"},
		"plain digits":                   {"who-can", "document.read", "x"},
		"subject is blank":               {"check", "", "document.read", "9"},
		"is blank":                       {"list", "--role", "", "user:7", "document.read"},
		"check takes":                    {"check", "user:7", "document.read"},
		"list takes":                     {"list", "--anonymous", "user:7", "document.read"},
		"who-can takes":                  {"who-can", "document.read"},
		"nothing was checked":            {"check", "user:7", "document.read", "-h"},
	} {
		sh.want(exitUsage, says, append(args, withExample)...)
	}
	sh.want(exitOK, "--anonymous", "check", "--help")
	sh.want(exitRefused, "document:-1: no", "--config", strings.TrimPrefix(withExample, "--config="), "check", "--", "-h", "document.read", "-1")
	if got := decoded[map[string]any](t, sh.run("check", withExample, "--json", "user:7", "nothing", "1")); got["exit_code"] != 2.0 || got["allowed"] != nil {
		t.Errorf("got %v", got)
	}
	a := &app{stdout: fullDisk{}, stderr: io.Discard, defaultURL: sh.url}
	if code := a.run(t.Context(), []string{"check", withExample, "user:7", "document.read", "11"}); code != exitUsage {
		t.Errorf("an answer that could not be written exits with %d", code)
	}
}

func TestQuestionsUnderAnotherModel(t *testing.T) {
	sh := newShell(t)
	sh.script("CREATE TABLE docs (id integer PRIMARY KEY);\nINSERT INTO docs VALUES (1), (2)")
	config := "--config=" + tempFile(t, "kinds: {doc: {table: docs, domain: true}}\noperations: {read: {kind: doc, needs: [doc, read]}}")
	text, err := os.ReadFile("../../model.conf")
	if err != nil {
		t.Fatal(err)
	}
	model := "--model=" + tempFile(t, strings.Replace(regexp.MustCompile(`(?m)^p = .*`).ReplaceAllString(string(text), "$0, eft"),
		"some(where (p.eft == allow))", "some(where (p.eft == allow)) && !some(where (p.eft == deny))", 1))
	sh.piping("p, ann, *, doc, read, allow\np, ann, doc:2, doc, read, deny\n").want(exitOK, "", "import", model, "-")
	sh.want(exitOK, "allow\n", "check", config, model, "ann", "read", "1")
	sh.want(exitRefused, "p, ann, doc:2, doc, read, deny", "check", config, model, "ann", "read", "2")
	if out := sh.want(exitOK, "", "list", config, model, "ann", "read"); out.stdout != "1\n" {
		t.Errorf("the list is %q", out.stdout)
	}
	sh.want(exitDatabase, "name it with --model", "check", config, "ann", "read", "1")
	sh.sql("INSERT INTO casbin_rule (ptype, v0, v1, v2, v3) VALUES ('p', 'ann', '*', 'doc', 'read')")
	sh.want(exitDatabase, "could widen access", "check", config, model, "ann", "read", "1")
	sh.want(exitOK, "ignored 2 bad rows", "check", config, "ann", "read", "1")
}

func TestTheServicesDomainMatchingCanBeNamed(t *testing.T) {
	sh := newShell(t)
	sh.script("CREATE TABLE docs (id integer PRIMARY KEY);\nINSERT INTO docs VALUES (1)")
	config := "--config=" + tempFile(t, "kinds: {doc: {table: docs, domain: true}}\noperations: {read: {kind: doc, needs: [doc, read]}}")
	model := "--model=" + tempFile(t, strings.NewReplacer("within(domainOf(r.dom), p.dom)", "r.dom == p.dom", "domainOf(r.dom)", "r.dom").Replace(sekisho.DefaultModel()))
	const matching = "--domain-matching=keyMatch"
	sh.piping("p, reader, doc:1, doc, read\ng, ann, reader, *\n").want(exitOK, "looks like a pattern", "import", model, "-")
	sh.want(exitRefused, "1 seeming pattern", "check", config, model, "ann", "read", "1")
	sh.want(exitOK, "allow\n", "check", config, model, matching, "ann", "read", "1")
	sh.want(exitRefused, "ignored-pattern", "lint", model)
	if out := sh.want(exitOK, "", "lint", model, matching); strings.Contains(out.stdout, "ignored-pattern") {
		t.Errorf("got %s", out.stdout)
	}
	sh.want(exitUsage, "keyMatch2", "lint", model, "--domain-matching=other")
}

func TestAListIsWhole(t *testing.T) {
	eachDatabase(t, func(_ *testing.T, sh shell) {
		var rows []string
		want := "9\n11\n12\n"
		for id := 100; id < 2600; id++ {
			rows, want = append(rows, fmt.Sprintf("(%d, 2, 7)", id)), want+fmt.Sprintln(id)
		}
		sh.script(drive + ";\nINSERT INTO documents (id, folder_id, author_id) VALUES " + strings.Join(rows, ", "))
		sh.prints(exitOK, want, "list user:7 document.read")
	})
}

func TestNoNameForgesALine(t *testing.T) {
	sh := newShell(t)
	sh.load("p, owner, *, doc, read\n")
	sh.sql("CREATE TABLE docs (id text PRIMARY KEY, owner text)")
	sh.sql("INSERT INTO docs VALUES (?, 'ann'), (?, 'ann'), (?, 'ann'), ('b c', 'ann'), (?, ?)", "a\nb", `a\nb`, `"a\nb"`, "x\nallow", "eve\nuser:1\x1b[2J")
	config := "--config=" + tempFile(t, `
kinds: {doc: {table: docs, id: string}}
grants: {owners: {table: docs, subject: {column: owner}, role: owner, domain: {kind: doc, column: id}}}
operations: {read: {kind: doc, needs: [doc, read]}}`)
	if got, want := sh.run("list", config, "user:ann", "read").stdout, `"\"a\\nb\""`+"\n"+`"a\nb"`+"\n"+`a\nb`+"\nb c\n"; got != want {
		t.Errorf("list printed\n%s", got)
	}
	if got, want := sh.run("who-can", config, "read", "x\nallow").stdout, "owner\n"+`"user:eve\nuser:1\x1b[2J"`+"\n"; got != want {
		t.Errorf("who-can printed\n%s", got)
	}
	if got := sh.want(exitOK, "", "check", config, "user:eve\nuser:1\x1b[2J", "read", "x\nallow").stdout; strings.Count(got, "\n") != 4 || strings.Contains(got, "\x1b") {
		t.Errorf("check printed %q", got)
	}
}

func TestLintKnowsTheDeclarations(t *testing.T) {
	eachDatabase(t, func(t *testing.T, sh shell) {
		sh.script(drive)
		sh.want(exitRefused, `"team:5" has no permissions`, "lint")
		sh.want(exitOK, "0 findings", "lint", withExample, "--ignore", missingIndex)
		out := sh.want(exitRefused, "7 findings", "lint", withExample)
		sh.script(strings.Join(regexp.MustCompile(`CREATE INDEX [^;]*;`).FindAllString(out.stdout, -1), "\n"))
		sh.want(exitOK, "0 findings", "lint", withExample)
		sh.want(exitRefused, "documents: a table has deleted_at, but its kind declares no soft_delete", "lint", "--config", tempFile(t, "kinds: {a: {table: documents}}"))
		sh.want(exitUsage, "with --config", "lint", "--config", "")
		sh.want(exitUsage, "unknown key", "lint", "--config", tempFile(t, "kind: {}"))
	})
}
