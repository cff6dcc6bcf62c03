package main

import (
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/sekisho-go/sekisho/internal/testdb"
)

func TestFlagsAreCheckedBeforeAnythingListens(t *testing.T) {
	db := testdb.URL(t, "sqlite")
	for _, test := range []struct {
		args []string
		code int
		want string
	}{
		{[]string{"--version"}, 0, "demo "},
		{[]string{"--help"}, 0, "-sample"},
		{[]string{"--timeout", "0s"}, 2, "--timeout"},
		{[]string{"--sample", "false"}, 2, "only flags"},
		{[]string{"--db", db, "--addr", "127.0.0.1"}, 1, "--addr"},
		{[]string{"--db", "oracle://scott:hunter2@127.0.0.1/x"}, 1, "sqlite:"},
	} {
		var output strings.Builder
		code := run(t.Context(), test.args, &output, &output)
		if code != test.code || !strings.Contains(output.String(), test.want) || strings.Contains(output.String(), "hunter2") {
			t.Errorf("%v: exit %d with %q; want %d with %q", test.args, code, &output, test.code, test.want)
		}
	}
}

func TestListeningBeyondLoopbackTakesTheFlag(t *testing.T) {
	for addr, loopback := range map[string]bool{"127.0.0.1:0": true, "[::1]:0": true, ":0": false, "0.0.0.0:0": false, "[::]:0": false, "": false} {
		if _, err := listenAddress(options{addr: addr}); (err == nil) != loopback || err != nil && !strings.Contains(err.Error(), exposeFlag) {
			t.Errorf("%q: got %v", addr, err)
		}
		if _, err := listenAddress(options{addr: addr, expose: true}); err != nil {
			t.Errorf("%q with the flag: got %v", addr, err)
		}
	}
}

func TestThePrintedRequestsDoWhatTheySay(t *testing.T) {
	d := start(t, testdb.URL(t, "sqlite"))
	curl := regexp.MustCompile(`curl -H 'X-Demo-User: (\w+)' ` + d.base + `(\S+)(?: -X (\w+))?(?: -H '.*' -d '(.*)')?\n`)
	allowed, denied, _ := strings.Cut(d.greeting, "Denied")
	for text, want := range map[string]bool{allowed: true, denied: false} {
		requests := curl.FindAllStringSubmatch(text, -1)
		if len(requests) < 2 {
			t.Errorf("too few requests in %s", text)
		}
		for _, r := range requests {
			user, path, method, body := r[1], r[2], r[3], r[4]
			if method == "" {
				method = map[bool]string{true: http.MethodGet, false: http.MethodPost}[body == ""]
			}
			if got := d.send(user, method+" "+path, body); want && got.status >= 300 || !want && got.status != 403 {
				t.Errorf("%s gave %d %s", r[0], got.status, got.body)
			}
		}
	}
	visits := regexp.MustCompile(`curl `+d.base+`(\S+) +# (\d+)\n`).FindAllStringSubmatch(d.greeting, -1)
	if len(visits) < 2 {
		t.Errorf("too few requests for the shelf in %s", d.greeting)
	}
	for _, r := range visits {
		if got := d.send("", "GET "+r[1], ""); strconv.Itoa(got.status) != r[2] {
			t.Errorf("%s gave %d %s", r[0], got.status, got.body)
		}
	}
}

func TestInstancesThatStartTogetherAddOneSample(t *testing.T) {
	eachDatabase(t, func(t *testing.T, url string) {
		second, third := launch(t, url), launch(t, url)
		instances := []*demo{start(t, url), second(), third()}
		a := instances[0]
		a.stores("SELECT COUNT(*) FROM casbin_rule", "[27]")
		a.exec("INSERT INTO comics (title) VALUES ('its ID comes from the database')")
		a.expect("6", "POST /admin/api/changes", `{"remove":[["g","user:7","editor","comic:1"]],"reason":"left"}`, 200, `"revision":2`)
		for _, d := range instances {
			d.expect("", "GET /healthz", "", 200, "ok")
			d.expect("", "GET /", "", 200, "Aoi Takahashi")
			d.lists("1", "comics", "[1 2 3 4 5]")
			d.expect("7", "PATCH episodes/11", `{"title":"x"}`, 403, "")
		}
	})
}

func TestTheSampleGoesOnlyIntoAnUnusedDatabase(t *testing.T) {
	for statement, want := range map[string]string{
		"INSERT INTO departments (id, name) VALUES (1, 'kept')":                        "[4 27]",
		"INSERT INTO comics (id, title) VALUES (77, 'x')":                              "[1 0]",
		"INSERT INTO casbin_rule (ptype, v0, v1, v2) VALUES ('g', 'a', 'viewer', '*')": "[0 1]",
	} {
		const counts = "SELECT COUNT(*) FROM comics UNION ALL SELECT COUNT(*) FROM casbin_rule"
		url := testdb.URL(t, "sqlite")
		empty := start(t, url, "--sample=false")
		empty.stores(counts, "[0 0]")
		empty.exec(statement)
		start(t, url).stores(counts, want)
	}
}

func TestOtherProgramsGetTheSameDecisions(t *testing.T) {
	d := start(t, testdb.URL(t, "sqlite"))
	ask := func(action, id string) string {
		return `{"subject":{"type":"user","id":"6"},"action":{"name":"` + action + `"},"resource":{"type":"episode","id":"` + id + `"}}`
	}
	const evaluation = "POST /access/v1/evaluation"
	d.expect("frontend", evaluation, ask("free_viewing_term.create", "11"), 200, `"decision":true`)
	d.expect("frontend", evaluation, ask("free_viewing_term.create", "31"), 200, `"decision":false`)
	d.expect("frontend", evaluation, ask("Edit", "31"), 200, `"decision":true`)
	d.expect("frontend", evaluation, ask("Edit", "999"), 200, `"decision":false`)
	d.expect("1", evaluation, ask("Edit", "11"), 403, "")
}
