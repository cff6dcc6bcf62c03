package main

import (
	"strings"
	"testing"

	"github.com/sekisho-go/sekisho"
)

func TestGrantRefusesSwappedArgumentsUnlessForced(t *testing.T) {
	eachDatabase(t, func(t *testing.T, sh shell) {
		sh.want(exitRefused, "meant: sekisho grant user:8 viewer '*'\n", "grant", "viewer", "user:8", "*")
		sh.want(exitDatabase, "there is no policy", "export")
		sh.load(sample)
		for args, meant := range map[string]string{
			"viewer user:8 * --dry-run":         "user:8 viewer '*'",
			"user:8 * viewer":                   "user:8 viewer '*'",
			"user:O'Neil comic:1 editor":        `'user:O'\''Neil' editor comic:1`,
			"--type p chief * Edit comic":       "--type p chief '*' comic Edit",
			"--type p chief comic Publish *":    "--type p chief '*' comic Publish",
			"--type p chief comic Edit comic:1": "--type p chief comic:1 comic Edit",
		} {
			sh.want(exitRefused, "meant: sekisho grant "+meant+"\n", append([]string{"grant"}, strings.Fields(args)...)...)
		}
		sh.holds(sample)

		sh.want(exitOK, `gives "viewer" all of their rights`, "grant", "viewer", "user:8", "*", "--force")
		sh.want(exitOK, `gives "user:9" all of their rights`, "grant", "user:9", "user:7", "*")
		sh.holds(sample + "g, viewer, user:8, *\ng, user:9, user:7, *\n")
		sh.want(exitRefused, "[person-as-role]", "lint")
		sh.want(exitOK, "1 removed", "revoke", "viewer", "user:8", "*")
		if out := sh.want(exitOK, "1 row added", "grant", "--type", "p", "editor", "*", "episode", "Edit"); out.stderr != "" {
			t.Errorf("a sound permission drew a warning: %s", out.stderr)
		}
	})
}

func TestGrantKnowsSlipsUnderAnotherModel(t *testing.T) {
	sh, withModel := newShell(t), "--model="+tempFile(t, denyModel)
	sh.want(exitRefused, "meant: sekisho grant user:8 staff\n", "grant", "staff", "user:8", withModel)
	sh.want(exitOK, `"Deny" neither allows nor denies`, "grant", "--type", "p", "ann", "report", "read", "Deny", withModel)
}

func TestGrantNoticesAForgottenModel(t *testing.T) {
	sh, withModel := newShell(t), "--model="+tempFile(t, strings.Replace(sekisho.DefaultModel(), "p = sub, dom, obj, act", "p = sub, dom, obj, act, eft", 1))
	sh.want(exitOK, "1 row added", "grant", "--type", "p", "reader", "*", "report", "read", "allow", withModel)
	sh.want(exitRefused, "own model with --model", "grant", "--admin", "user:1")
	sh.want(exitRefused, "own model with --model", "grant", "--type", "p", "reader", "*", "report", "print")
	sh.want(exitOK, "1 row added", "grant", "user:1", "reader", "*")
	sh.want(exitOK, "2 rows added", "grant", "--admin", "user:1", "--force")
	sh.want(exitOK, "2 rows added", "grant", "--admin", "user:2")
}

func TestImportAndLintWarnOfSwappedValues(t *testing.T) {
	sh := newShell(t)
	sh.load(sample)
	const file = "g, viewer, user:8, *\ng, user:9, comic:1, editor\n"
	out := sh.piping(file).want(exitOK, "line 1: \"user:8\" is a person", "import", "-")
	if !strings.Contains(out.stderr, "line 2: ") || !strings.Contains(out.stderr, "[g, user:9, editor, comic:1]?") {
		t.Errorf("got %s", out.stderr)
	}
	sh.holds(sample + file)
	sh.piping(file).want(exitRefused, "did you mean [g, user:8, viewer, *]? [person-as-role]", "lint", "-")
	sh.piping(strings.ReplaceAll(grants(listedRows+5), "editor", "user:1")).want(exitOK, "and 5 more rows like those", "import", "-n", "-")
}

func TestImportFollowsAHeaderAndDropsNoColumnInSilence(t *testing.T) {
	sh := newShell(t)
	sh.piping("ptype,v0,v1,v2,starts\ng,user:8,viewer,*,2027-01-01").want(exitRefused, `"starts"`, "import", "-")
	sh.piping("種別,役割,ユーザー,範囲,備考\ng,viewer,user:8,*,新人").want(exitOK, `the column "備考" is no part of a row`, "import", "-")
	sh.holds("g, user:8, viewer, *\n")

	withModel := "--model=" + tempFile(t, strings.Replace(denyModel, "p = sub, obj, act, eft", "p = eft, sub, act, obj", 1))
	sh.piping("type,user,object,action,effect\np,ann,report,read,deny").want(exitOK, "+ p, deny, ann, read, report\n", "import", "-n", "-", withModel)
}

func TestEveryCommandWarnsOfAFullWidthColon(t *testing.T) {
	const warning = `"user：7" only looks like "user:7"`
	sh := newShell(t)
	sh.load(sample)
	sh.piping("g, user：7, editor, comic:1\n").want(exitOK, "line 1: "+warning, "import", "-")
	sh.want(exitOK, warning, "grant", "user：7", "viewer", "comic:2")
	sh.want(exitRefused, "[look-alike]", "lint")
}

func TestLintFindsAnEndedGrant(t *testing.T) {
	newShell(t).piping("p, editor, *, comic, Edit\ng, user:7, editor, *, until=2020-01-01T00:00:00Z\n").want(exitRefused, "[ended-grant]", "lint", "-")
}
