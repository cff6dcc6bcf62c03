package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/cmd/internal/version"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

const sample = `p, viewer, *, comic, Watch
p, editor, *, comic, Edit
g, editor, viewer, *
g, user:7, editor, comic:1
`

// TestMain lets a test run this program as a process of its own.
func TestMain(m *testing.M) {
	if os.Getenv("SEKISHO_TEST_AS_COMMAND") == "1" {
		main()
	}
	os.Exit(m.Run())
}

// shell runs the command with one database in its environment.
type shell struct {
	t     testing.TB
	url   string
	stdin string
}

type output struct {
	code           int
	stdout, stderr string
}

func newShell(t testing.TB) shell { return shell{t: t, url: testdb.URL(t, "sqlite")} }

func eachDatabase(t *testing.T, test func(t *testing.T, sh shell)) {
	for _, dialect := range testdb.Dialects() {
		t.Run(dialect, func(t *testing.T) { test(t, shell{t: t, url: testdb.URL(t, dialect)}) })
	}
}

func (sh shell) piping(text string) shell {
	sh.stdin = text
	return sh
}

func (sh shell) run(args ...string) output {
	var stdout, stderr strings.Builder
	a := &app{stdin: strings.NewReader(sh.stdin), stdout: &stdout, stderr: &stderr, defaultURL: sh.url}
	code := a.run(context.Background(), args)
	return output{code, stdout.String(), stderr.String()}
}

// want runs the command, and checks its exit code and that it says something.
func (sh shell) want(code int, says string, args ...string) output {
	sh.t.Helper()
	out := sh.run(args...)
	if out.code != code || !strings.Contains(out.stdout+out.stderr, says) {
		sh.t.Fatalf("sekisho %q: want exit code %d and %q, got %d\n%s%s", args, code, says, out.code, out.stdout, out.stderr)
	}
	return out
}

func (sh shell) load(text string) {
	sh.t.Helper()
	sh.piping(text).want(exitOK, "", "import", "-")
}

func (sh shell) holds(want string) {
	sh.t.Helper()
	if got := sh.want(exitOK, "", "export").stdout; got != want {
		sh.t.Fatalf("the policy is\n%s\nwant\n%s", got, want)
	}
}

func (sh shell) db() *gorm.DB { return testdb.Open(sh.t, sh.url) }

func (sh shell) sql(query string, args ...any) {
	sh.t.Helper()
	if err := sh.db().Exec(query, args...).Error; err != nil {
		sh.t.Fatal(err)
	}
}

func decoded[T any](t testing.TB, out output) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(out.stdout), &value); err != nil {
		t.Fatalf("%v in %q", err, out.stdout)
	}
	return value
}

func tempFile(t testing.TB, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestTheProcessRunsFromAnyFolder(t *testing.T) {
	program, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	folder := t.TempDir()
	run := func(stdin string, args ...string) (string, int) {
		cmd := exec.CommandContext(t.Context(), program, args...)
		cmd.Dir, cmd.Stdin = folder, strings.NewReader(stdin)
		cmd.Env = append(os.Environ(), "SEKISHO_TEST_AS_COMMAND=1", "SEKISHO_DB=sqlite:方針 #1 100%.db")
		out, _ := cmd.Output() // the exit code tells
		return string(out), cmd.ProcessState.ExitCode()
	}
	if out, code := run("", "--version"); code != 0 || !strings.Contains(out, version.String()) {
		t.Errorf("--version: %d, %q", code, out)
	}
	run(sample, "import", "-")
	if out, code := run("", "export"); code != 0 || out != sample {
		t.Errorf("export: %d, %q", code, out)
	}
	if _, code := run("", "exprot"); code != exitUsage {
		t.Errorf("an unknown command exits with %d", code)
	}
}

func TestWrongUsageIsExitCodeTwo(t *testing.T) {
	sh := newShell(t)
	for says, args := range map[string][]string{
		"Did you mean":          {"exprot"},
		"unknown flag":          {"export", "--jsno"},
		"takes one FILE":        {"import"},
		"name the database":     {"import", "--db", "", "-"},
		"starts with sqlite:":   {"export", "--db", "policy.db"},
		"must be name or":       {"export", "--table", "a; b"},
		"--table is empty":      {"export", "--table", ""},
		"choose one":            {"export", "--json", "--spreadsheet"},
		"a g row has 3 values":  {"grant", "user:7", "editor"},
		"is blank":              {"revoke", "user:7", "editor", ""},
		"write '*'":             {"grant", "user:7", "editor", "main.go", "grant.go"},
		"none of the others":    {"revoke", "--bad", "--all", "x"},
		"other than *":          {"revoke", "--all", "*"},
		"take no arguments":     {"revoke", "--id", "1", "2"},
		"not a revision":        {"undo", "0"},
		"negative":              {"log", "--limit", "-1"},
		"no finding's code":     {"lint", "--ignore", "cycles"},
		"not supported":         {"ddl", "oracle"},
		"at least one of":       {"prune"},
		"not an age":            {"prune", "--older-than", "6m"},
		"not a time":            {"prune", "--before", "01/02/2026"},
		"9999-01-01 is yet to ": {"prune", "--before", "9999-01-01"},
	} {
		sh.want(exitUsage, says, args...)
	}
	out := sh.want(exitUsage, "", "export", "--nope", "--json")
	if got := decoded[map[string]any](t, out); got["exit_code"] != 2.0 || got["error"] == "" {
		t.Errorf("got %v", got)
	}
}

func TestAnUnknownCommitKeepsItsExitCodeEvenWhenInterrupted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if got := exitCode(ctx, fault.Unavailable("committing", adapter.ErrCommitUnknown)); got != exitUnknown {
		t.Errorf("got %d", got)
	}
}

func TestAnInterruptEndsAWaitForStandardInput(t *testing.T) {
	stdin, feed := io.Pipe()
	defer feed.Close()
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		_, _ = feed.Write([]byte(sample)) // returns once the command is reading
		cancel()
	}()
	sh := newShell(t)
	a := &app{stdin: stdin, stdout: io.Discard, stderr: io.Discard, defaultURL: sh.url}
	if code := a.run(ctx, []string{"import", "-"}); code != exitInterrupted {
		t.Errorf("got %d", code)
	}
	sh.want(exitDatabase, "does not exist", "export")
}

func TestNoMessageHoldsThePassword(t *testing.T) {
	// A server of our own that hangs up on everyone.
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	go func() {
		for conn, err := listener.Accept(); !errors.Is(err, net.ErrClosed); conn, err = listener.Accept() {
			if err == nil {
				conn.Close()
			}
		}
	}()
	t.Chdir(t.TempDir())
	for _, form := range []string{
		"postgres://ann:hunter2@%s/x", "postgres://%s/x?password=hunter2", `mysql://ann:hunter2 "é@%s/x`, "postgress://ann:hunter2@%s/x",
		"ann:hunter2@tcp(%s)/x", "ann:hunter2@%s/x", "host=%s password=hunter2",
	} {
		url := fmt.Sprintf(form, listener.Addr())
		for _, args := range [][]string{
			{"export"}, {"export", "--json"}, {"--help"}, {"grant", "--admin", "user:1"}, {url}, {"export", url}, {"export", "-db=" + url},
			{"export", "--table", url}, {"import", "--db", "sqlite:x.db", url}, {"lint", "--json", url}, {"lint", "--model=" + url},
			{"ddl", url}, {"help", url}, {"undo", url}, {"log", "--limit", url},
		} {
			out := shell{t: t, url: url}.run(args...)
			if strings.Contains(out.stdout+out.stderr, "hunter2") || out.code == exitOK && args[0] != "--help" {
				t.Errorf("sekisho %q: %+v", args, out)
			}
		}
	}
}

func TestNothingPrintedCanSteerATerminal(t *testing.T) {
	const evil = "\x1b[2J\u009b1m\x7f\r\u202e"
	sh := newShell(t)
	sh.load(sample)
	sh.sql("INSERT INTO casbin_rule (ptype, v0, v1, v2) VALUES ('g', 'user:8', ?, '*'), (?, 'a', 'b', 'c')", evil, evil)
	for _, mode := range []string{"--json=false", "--json"} {
		for _, args := range [][]string{
			{"compare"}, {"grant", "user:9" + mode, "editor", "*", "--author", evil, "--reason", evil + "\nRevision 99"}, {"log"}, {"lint"}, {"export"},
			{"revoke", "--bad", "-n"}, {"undo", "2", "-n"}, {"import", "--replace", "-n", "-"}, {"import", evil}, {"revoke", evil, "a", "b"}, {"-" + evil},
		} {
			out := sh.piping(sample).run(append(args, mode)...)
			text := out.stdout + out.stderr
			if text == "" || strings.ContainsAny(text, "\x1b\u009b\x7f\r\u202e") || strings.Contains(text, "\nRevision 99") {
				t.Errorf("sekisho %q %s printed %q", args, mode, text)
			}
		}
	}
	if got := decoded[history](t, sh.run("log", "--json", "--limit", "1")).Entries[0].Author; got != evil {
		t.Errorf("JSON changed the author to %q", got)
	}
}
