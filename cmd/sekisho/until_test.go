package main

import (
	"strings"
	"testing"
	"time"

	"github.com/sekisho-go/sekisho"
)

func TestAGrantsEndIsKeptByEveryCommand(t *testing.T) {
	eachDatabase(t, func(t *testing.T, sh shell) {
		const grant, shown = "g, user:8, editor, comic:1", "g, user:8, editor, comic:1 (until 9000-01-31T09:00:00Z)"
		const exported = "#sekisho:until=9000-01-31T09:00:00Z, " + grant + "\n"
		granting := []string{"grant", "user:8", "editor", "comic:1"}
		sh.load(sample)
		if out := sh.want(exitOK, "+ "+shown, append(granting, "--until", "9000-01-31T18:00:00+09:00")...); strings.Contains(out.stderr, "no permissions") {
			t.Errorf("got %s", out.stderr)
		}
		sh.holds(sample + exported)
		midnight := time.Date(9001, time.January, 1, 0, 0, 0, 0, time.Local).Format(time.RFC3339)
		sh.want(exitOK, "the grant stops at "+midnight, append(granting, "--until", "9000-12-31")...)
		sh.want(exitOK, "- "+shown, "log", "--limit", "1")
		sh.want(exitOK, "+ "+shown, "undo", "3")
		sh.want(exitOK, "takes the end off 1 grant", granting...)
		sh.holds(sample + grant + "\n")
		sh.want(exitOK, `"comic:1",{"until":"9000-01-31T09:00:00Z"}]`, "undo", "5", "--json")

		sheet := sh.want(exitOK, "until", "export", "--spreadsheet").stdout
		sh.want(exitOK, "- "+shown, "revoke", "user:8", "editor", "comic:1")
		sh.load(sheet)
		sh.holds(sample + exported)
		sh.want(exitOK, "0 findings", "lint")

		sh.piping("ptype,v0,v1,v2,expires\ng,user:9,editor,*,2020-01-01").want(exitOK, "1 grant whose end has passed", "import", "-")
		sh.want(exitOK, "0 rows added, 1 removed", "revoke", "--ended")
		sh.holds(sample + exported)
		sh.want(exitOK, "+ g, user:9, editor, * (until 20", "undo", "10")
	})
}

func TestUndoLeavesAGrantThatWasChangedSince(t *testing.T) {
	const grant, revoke = "user:8 editor comic:1", "revoke user:8 editor comic:1"
	const forGood, until = "grant " + grant, "grant " + grant + " --until "
	const early, late, ended = "9000-01-01T00:00:00Z", "9001-01-01T00:00:00Z", "2020-01-01T00:00:00Z"
	const row, importEnded = "g, user:8, editor, comic:1\n", "import -"
	ending := func(end string) string { return "#sekisho:until=" + end + ", " + row }
	for name, c := range map[string]struct {
		steps []string // the first makes revision 2
		undo  string
		code  int
		left  string
	}{
		"a shortening, after a revoke":        {[]string{forGood, until + early, revoke}, "3", exitRefused, ""},
		"a shortening, after another":         {[]string{forGood, until + late, until + early}, "3", exitRefused, ending(early)},
		"a grant, after its extension":        {[]string{until + early, until + late}, "2", exitRefused, ending(late)},
		"a revoke, after a shorter grant":     {[]string{forGood, revoke, until + early}, "3", exitRefused, ending(early)},
		"a clearing, after a new grant":       {[]string{importEnded, "revoke --ended", forGood}, "3", exitRefused, row},
		"a lasting grant, after a shortening": {[]string{forGood, until + early}, "2", exitOK, ""},
		"a revoke, after a grant that ended":  {[]string{forGood, revoke, importEnded}, "3", exitOK, row},
		"an extension, twice":                 {[]string{until + early, until + late, "undo 3"}, "3", exitOK, ending(early)},
	} {
		t.Run(name, func(t *testing.T) {
			sh := newShell(t)
			sh.load(sample)
			for _, step := range c.steps {
				sh.piping(ending(ended)).want(exitOK, "Revision", strings.Fields(step)...)
			}
			if out := sh.want(c.code, "", "undo", c.undo); strings.Contains(out.stderr, "changed or revoked since") != (c.code != exitOK) {
				t.Errorf("it says %q", out.stderr)
			}
			sh.holds(sample + c.left)
		})
	}
}

func TestGrantRefusesAnEndThatCannotHold(t *testing.T) {
	sh := newShell(t)
	sh.load(sample)
	for until, says := range map[string]string{"2020-01-01": "has passed", "": "is neither", "01/02/2099": "is neither", "0001-01-01T00:00:00Z": "is neither"} {
		sh.want(exitUsage, says, "grant", "user:8", "editor", "*", "--until", until)
	}
	sh.want(exitUsage, "only a grant can end", "grant", "--admin", "user:8", "--until", "9000-01-01")
	sh.want(exitUsage, "only a grant can end", "grant", "--type", "p", "editor", "*", "comic", "Watch", "--until", "9000-01-01")
	sh.want(exitUsage, "control character", "grant", "user:8", "\x7f", "*", "9000-01-01T00:00:00Z editor")
	sh.want(exitRefused, "sekisho grant user:8 editor '*' --until 9000-", "grant", "editor", "user:8", "*", "--until", "9000-06-01")
	sh.holds(sample)
}

func TestQuestionsKnowOfEnds(t *testing.T) {
	sh := newShell(t)
	sh.script(drive)
	for _, row := range []string{"20, 'user:20', '9000-01-01T00:00:00Z writer'", "21, 'user:21', '2020-01-01T00:00:00Z writer'"} {
		sh.sql("INSERT INTO casbin_rule (id, v0, v3, ptype, v1, v2) VALUES (" + row + ", 'g', '\x7f', '*')")
	}
	sh.want(exitOK, "  g, user:20, writer, * (until 9000-01-01T00:00:00Z)\n", "check", withExample, "user:20", "document.edit", "11")
	sh.want(exitRefused, "since a grant has ended: g, user:21, writer, * (until 2020", "check", withExample, "user:21", "document.edit", "11")
	sh.prints(exitOK, "team:5\nuser:20\nuser:4\nuser:6\nwriter\n", "who-can folder.edit 2")
	sh.want(exitOK, "- g, user:20, writer, * (until 9000", "grant", "--dry-run", "user:20", "writer", "*") // with no history yet
}

func TestLosingTheLastAdministratorDrawsAWarning(t *testing.T) {
	const none, noneLasting, byRole = "no administrator", "no lasting administrator", "p, boss, *, policy, Edit\n"
	const direct, ending = "p, user:1, *, policy, Edit\n", "g, user:2, boss, *, until=9000-01-01\n"
	denying := tempFile(t, strings.NewReplacer("p = sub, dom, obj, act", "p = sub, dom, obj, act, eft",
		"some(where (p.eft == allow))", "some(where (p.eft == allow)) && !some(where (p.eft == deny))").Replace(sekisho.DefaultModel()))
	for _, c := range []struct{ policy, command, want string }{
		{direct, "revoke --admin user:1", "this leaves " + none},
		{direct, "revoke --admin user:1 --dry-run", "this would leave " + none},
		{direct + byRole, "revoke --all user:1", none},
		{direct, "revoke --id 1", none},
		{direct, "undo 1", none},
		{direct, "import --replace --allow-empty -", none},
		{direct + byRole + ending, "revoke --admin user:1", noneLasting},
		{byRole + ending, "revoke user:2 boss *", none},
		{byRole + "g, user:2, boss, *", "grant user:2 boss * --until 9000-01-01", noneLasting},
		{byRole + "g, ann, boss, *", "revoke ann boss *", none},
		{"p, user:1, *, policy, Edit, allow\np, banned, *, policy, Edit, deny", "grant user:1 banned * --model " + denying, none},
		{direct + byRole + "g, user:2, boss, *", "revoke --admin user:1", ""},
		{byRole + ending + "g, user:3, x, *", "revoke user:3 x *", ""},
		{sample, "revoke editor viewer *", ""},
	} {
		sh := newShell(t)
		if strings.Contains(c.command, "--model") {
			sh.piping(c.policy).want(exitOK, "", "import", "-", "--model", denying)
		} else {
			sh.load(c.policy)
		}
		if out := sh.want(exitOK, c.want, strings.Fields(c.command)...); c.want == "" && out.stderr != "" {
			t.Errorf("%s: got %s", c.command, out.stderr)
		}
	}
}
