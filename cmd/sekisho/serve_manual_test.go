package main

import (
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/sekisho-go/sekisho/internal/testdb"
)

func textOf(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

// reader follows the manual in a folder of its own. It changes only the database's URL and the port.
type reader struct {
	t           *testing.T
	folder      string
	environment []string
	server      *server
	printed     string
}

func TestTheManualLeadsFromASchemaToAPHPScript(t *testing.T) {
	for _, program := range []string{"php", "openssl", "sh"} {
		testdb.Program(t, program)
	}
	sh := shell{t: t, url: testdb.URL(t, "mysql")}
	for statement := range strings.SplitSeq(strings.TrimSuffix(textOf(t, "../../examples/helpdesk/schema.sql"), ";\n"), ";\n") {
		sh.sql(statement)
	}
	folder := t.TempDir()
	program, environment := asCommand(t, "SEKISHO_DB="+sh.url, "PATH="+folder+string(os.PathListSeparator)+os.Getenv("PATH"))
	r := &reader{t: t, folder: folder, environment: environment}
	if err := os.Symlink(program, filepath.Join(r.folder, "sekisho")); err != nil {
		t.Fatal(err)
	}

	for _, block := range regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$").FindAllStringSubmatch(textOf(t, "../../docs/serve.md"), -1) {
		r.follow(block[1], block[2])
	}
	if want := regexp.MustCompile(`allow\n.*deny\n.*: \d+, \d+`); !want.MatchString(r.printed) {
		t.Errorf("the manual must end in an allow, a denial and a list, but its last command printed %q", r.printed)
	}

	// The manual's last server has the page.
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, r.server.url+"/admin/api/me", nil)
	if err != nil {
		t.Fatal(err)
	}
	request.Header.Set("X-Forwarded-User", "ada@example.com")
	response, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if me, _ := io.ReadAll(response.Body); !strings.Contains(string(me), `"label":"Ada Okafor"`) || !strings.Contains(string(me), `"edit_everywhere":true`) {
		t.Errorf("to the page, the administrator is %s", me)
	}
	r.stopServer()
}

func (r *reader) follow(language, code string) {
	t, declarations := r.t, filepath.Join(r.folder, "sekisho.yaml")
	switch language {
	case "sh":
		r.run(regexp.MustCompile(`(?m)^export SEKISHO_DB=.*$`).ReplaceAllString(code, ""))
	case "text":
		if r.printed != code {
			t.Errorf("the manual shows\n%s\nbut the command printed\n%s", code, r.printed)
		}
	case "yaml":
		if draft := textOf(t, declarations); !strings.Contains(draft, code) {
			t.Errorf("the manual shows\n%s\nbut the draft is\n%s", code, draft)
		}
	case "diff":
		without := func(sign string) string {
			return regexp.MustCompile(`(?m)^(\`+sign+`.*\n|[-+])`).ReplaceAllString(code, "")
		}
		draft := textOf(t, declarations)
		if !strings.Contains(draft, without("+")) {
			t.Fatalf("the manual edits\n%s\nbut the draft is\n%s", code, draft)
		}
		r.save("sekisho.yaml", strings.Replace(draft, without("+"), without("-"), 1))
	case "php":
		if code != textOf(t, "../../examples/helpdesk/ask.php") {
			t.Error("the manual's script is not the example's")
		}
		r.save("ask.php", code)
	default:
		t.Fatalf("a block of %q cannot be followed", language)
	}
}

func (r *reader) save(name, text string) {
	if err := os.WriteFile(filepath.Join(r.folder, name), []byte(text), 0o600); err != nil {
		r.t.Fatal(err)
	}
}

func (r *reader) run(script string) {
	serves := strings.HasPrefix(script, "sekisho serve ")
	if serves {
		r.stopServer()
		script = "exec " + strings.TrimSpace(script) + " --listen 127.0.0.1:0"
	} else if strings.Contains(script, "sekisho serve") || strings.Contains(script, "php ") && r.server == nil {
		r.t.Fatalf("this would use a port that is not the test's:\n%s", script)
	}
	cmd := exec.CommandContext(r.t.Context(), "sh", "-ec", script)
	if cmd.Dir, cmd.Env = r.folder, r.environment; serves {
		r.server = startServer(r.t, cmd)
		r.environment = append(r.environment, "SEKISHO_URL="+r.server.url)
		return
	}
	var stderr strings.Builder
	cmd.Stderr = &stderr
	printed, err := cmd.Output()
	if r.printed = string(printed); err != nil {
		r.t.Fatalf("%s\n%v\n%s%s", script, err, printed, &stderr)
	}
	r.t.Logf("%s\n%s%s", script, printed, &stderr)
}

func (r *reader) stopServer() {
	if r.server != nil {
		r.server.terminate()
		r.server.awaitCleanExit()
	}
}
