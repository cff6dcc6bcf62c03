package serve

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/cmd/sekisho/internal/declarations"
	"github.com/sekisho-go/sekisho/cmd/sekisho/internal/people"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

const (
	token    = "0123456789abcdefghij"
	question = `{"subject":{"type":"user","id":"1"},"action":{"name":"project.read"},"resource":{"type":"project","id":"1"}}`
	file     = `
kinds: {project: {table: projects, domain: true}}
operations: {project.read: {kind: project, needs: [project, read]}}
people: {table: users, label: name, login: email}
labels: {ja: {kinds: {project: 案件}}}`

	// No test connects to these. They are only what a request says of its peer.
	proxy, stranger = "192.0.2.1:4000", "198.51.100.1:4000"

	evaluation, me = "/access/v1/evaluation", "/admin/api/me"
	bearer, ann    = "Authorization: Bearer " + token, "X-User: ann@example.com"
)

var quiet = slog.New(slog.DiscardHandler)

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// newConfig has a token and a proxy. Ann, who is user 1, holds every right, the one to ask for decisions too.
func newConfig(t *testing.T) (config Config, closeDatabase func() error) {
	db := testdb.SQLite(t)
	must(0, db.Exec(`CREATE TABLE projects (id integer PRIMARY KEY); INSERT INTO projects VALUES (1);
		CREATE TABLE users (id integer PRIMARY KEY, name text, email text UNIQUE);
		INSERT INTO users VALUES (1, 'Ann', 'ann@example.com'), (2, 'Bob', 'bob@example.com')`).Error)(t)
	pool, declared := must(db.DB())(t), must(declarations.Read("f.yaml", strings.NewReader(file)))(t)
	config = Config{Metrics: NewMetrics(pool), Proxy: must(NewProxy("x-user", []string{"192.0.2.0/28"}))(t), Labels: declared.Labels()}
	must(0, config.Tokens.Add(token))(t)
	config.Authorizer = must(declared.Open(t.Context(), db, sekisho.Config{Logger: quiet, CompareEvery: -1, Hooks: []sekisho.Hooks{config.Metrics.Hooks()}}))(t)
	config.People = must(declared.OpenPeople(t.Context(), db, people.Config{Logger: quiet, Timeout: time.Minute}))(t)
	t.Cleanup(func() { _, _ = config.Authorizer.Close(), config.People.Close() })
	var rows []sekisho.Row
	for _, p := range [][2]string{{"policy", "Watch"}, {"policy", "Edit"}, {"decision", "Watch"}, {"project", "read"}} {
		rows = append(rows, sekisho.Permission("user:1", "*", p[0], p[1]))
	}
	must(config.Authorizer.Apply(t.Context(), sekisho.Change{Add: rows}))(t)
	return config, pool.Close
}

// call posts the question to a path of the API, and gets any other.
func call(t *testing.T, handler http.Handler, from, path string, headers ...string) *httptest.ResponseRecorder {
	r := httptest.NewRequestWithContext(t.Context(), http.MethodGet, path, nil)
	if strings.HasPrefix(path, "/access/") {
		r = httptest.NewRequestWithContext(t.Context(), http.MethodPost, path, strings.NewReader(question))
		r.Header.Set("Content-Type", "application/json")
	}
	r.RemoteAddr = from
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		r.Header.Add(name, value)
	}
	w := httptest.NewRecorder()
	handler.ServeHTTP(w, r)
	return w
}

func TestEachDoorOpensToItsOwnKey(t *testing.T) {
	config, _ := newConfig(t)
	closed, byID := config, config
	closed.Tokens, closed.Proxy, byID.People = Tokens{}, nil, nil
	open, shut, plain := must(Handler(config))(t), must(Handler(closed))(t), must(Handler(byID))(t)
	type headers = []string
	for name, c := range map[string]struct {
		handler    http.Handler
		from, path string
		headers    headers
		status     int
		says       string
	}{
		"a token":                   {open, stranger, evaluation, headers{bearer}, 200, `"decision":true`},
		"a token, for a search":     {open, stranger, "/access/v1/search/action", headers{"Authorization: bearer " + token}, 200, "project.read"},
		"no token":                  {open, stranger, evaluation, nil, 401, ""},
		"no token, for a search":    {open, stranger, "/access/v1/search/subject", nil, 401, ""},
		"an empty token":            {open, stranger, evaluation, headers{"Authorization: Bearer "}, 401, ""},
		"a token's start":           {open, stranger, evaluation, headers{bearer[:len(bearer)-1]}, 401, ""},
		"a longer token":            {open, stranger, evaluation, headers{bearer + "0"}, 401, ""},
		"another scheme":            {open, stranger, evaluation, headers{"Authorization: Basic " + token}, 401, ""},
		"two tokens":                {open, stranger, evaluation, headers{bearer, "Authorization: Bearer x"}, 401, ""},
		"the header, for the API":   {open, proxy, evaluation, headers{ann}, 401, ""},
		"an empty token, with none": {shut, stranger, evaluation, headers{"Authorization: Bearer "}, 401, ""},
		"discovery":                 {open, stranger, "/.well-known/authzen-configuration", nil, 200, evaluation},
		"the header":                {open, proxy, me, headers{ann}, 200, `"label":"Ann"`},
		"the page itself":           {open, proxy, "/admin/", headers{ann}, 200, "<html"},
		"an IPv4-mapped proxy":      {open, "[::ffff:192.0.2.1]:4000", me, headers{ann}, 200, `"edit_everywhere":true`},
		"a search for people":       {open, proxy, "/admin/api/pick/subjects?q=bo", headers{ann}, 200, `"label":"Bob"`},
		"the labels":                {open, proxy, "/admin/api/vocabulary?lang=ja", headers{ann}, 200, "案件"},
		"an ID, with no logins":     {plain, proxy, me, headers{"X-User: 1"}, 200, `"edit_everywhere":true`},
		"an ID in place of a login": {open, proxy, me, headers{"X-User: 1"}, 403, "not exactly one person"},
		"a person with no rights":   {open, proxy, "/admin/api/rows", headers{"X-User: bob@example.com"}, 403, ""},
		"no header":                 {open, proxy, me, nil, 401, ""},
		"a token, for the page":     {open, proxy, me, headers{bearer}, 401, ""},
		"a stranger's header":       {open, stranger, me, headers{ann, bearer}, 403, "only through its proxy"},
		"a stranger, for the frame": {open, stranger, "/admin/", nil, 403, "only through its proxy"},
		"just outside the CIDR":     {open, "192.0.2.16:4000", me, headers{ann}, 403, "only through its proxy"},
		"a forwarded address":       {open, stranger, me, headers{ann, "X-Forwarded-For: 192.0.2.1", "X-Real-IP: 192.0.2.1", "Forwarded: for=192.0.2.1"}, 403, ""},
		"a peer with no address":    {open, "@", me, headers{ann}, 403, ""},
		"a repeated header":         {open, proxy, me, headers{ann, ann}, 403, "in one header"},
		"a joined header":           {plain, proxy, me, headers{"X-User: 1, 2"}, 403, "in one header"},
		"the header, with no proxy": {shut, proxy, me, headers{ann}, 404, "page is off"},
	} {
		w := call(t, c.handler, c.from, c.path, c.headers...)
		if w.Code != c.status || !strings.Contains(w.Body.String(), c.says) {
			t.Errorf("%s: want %d and %q, got %d %.300s", name, c.status, c.says, w.Code, w.Body)
		}
		if challenge := w.Header().Get("WWW-Authenticate"); w.Code == 401 && strings.HasPrefix(challenge, "Bearer") == (c.path == me) {
			t.Errorf("%s: the challenge is %q", name, challenge)
		}
	}
}

func TestTokensAreReadAsPeopleSaveThem(t *testing.T) {
	for text, want := range map[string]int{
		token: 1, "\ufeff" + token + "\r\n\r\n# old\r\n" + token + "== # new\r\n": 2, token + ", a" + token: 2,
		"": 0, "#" + token: 0, token[1:]: 0, token + "\nshort": 0, `"` + token + `"`: 0, "TOKEN=" + token: 0, "Bearer " + token: 0,
	} {
		var tokens Tokens
		if err := tokens.Add(text); (err != nil) != (want == 0) || err == nil && tokens.Len() != want || err != nil && strings.Contains(err.Error(), token[1:]) {
			t.Errorf("%q: want %d tokens, got %d: %v", text, want, tokens.Len(), err)
		}
	}
}

func TestAProxysAddressMeansOneThing(t *testing.T) {
	for address, want := range map[string]string{
		"192.0.2.1": "192.0.2.1/32", "2001:db8::/32": "2001:db8::/32", "::ffff:192.0.2.1": "192.0.2.1/32", "::ffff:192.0.2.0/120": "192.0.2.0/24",
		"": "", "proxy.example": "", "192.0.2.1:80": "", "192.0.2.1/24": "", "0.0.0.0/0": "", "::/0": "", "::ffff:0.0.0.0/96": "", "fe80::1%eth0": "",
	} {
		if p, err := NewProxy("X-User", []string{address}); (err != nil) != (want == "") || err == nil && p.networks[0].String() != want {
			t.Errorf("%q: want %q, got %v: %v", address, want, p, err)
		}
	}
	for _, header := range []string{"", "X-User:", "authorization", "Cookie"} {
		if _, err := NewProxy(header, []string{"192.0.2.1"}); err == nil {
			t.Errorf("the header %q was taken", header)
		}
	}
}

func TestReadinessFollowsTheDatabaseAndMetricsHoldNoCallersText(t *testing.T) {
	config, closeDatabase := newConfig(t)
	handler := must(Handler(config))(t)
	call(t, handler, stranger, evaluation, bearer)
	call(t, handler, stranger, evaluation)
	for _, path := range []string{"/access/mine", "/admin/mine", "/mine", "/.well-known/mine"} {
		call(t, handler, proxy, path, bearer, ann)
	}
	must(config.Authorizer.Enforce(t.Context(), "mine", "*", "mine", "mine"))(t)
	metrics := call(t, handler, stranger, "/metrics").Body.String()
	for _, line := range []string{
		`sekisho_decisions_total{operation="project.read",outcome="allow",reason="granted"} 1`,
		`sekisho_decision_duration_seconds_count{operation="_OTHER",outcome="deny"} 1`,
		`sekisho_http_requests_total{code="401",route="evaluation"} 1`, "sekisho_revision 1", "sekisho_outside_edits_total 0",
	} {
		if !strings.Contains(metrics, line+"\n") {
			t.Errorf("the metrics lack %s", line)
		}
	}
	if strings.Contains(metrics, `mine"`) {
		t.Errorf("a label has a caller's text:\n%s", metrics)
	}

	statuses := func() [4]int {
		return [...]int{
			call(t, handler, stranger, "/healthz").Code, call(t, handler, stranger, "/readyz").Code,
			call(t, handler, stranger, evaluation, bearer).Code, call(t, handler, proxy, me, ann).Code,
		}
	}
	up := statuses()
	must(0, closeDatabase())(t)
	if down := statuses(); up != [...]int{200, 200, 200, 200} || down != [...]int{200, 503, 503, 503} {
		t.Errorf("health, readiness, the API and the page gave %v with the database, and %v without", up, down)
	}
}

// start runs a server on loopback, and returns a connection to it that has sent some text.
func start(t *testing.T, handler http.Handler, limits Limits, sent string) (conn net.Conn, stop func() error) {
	listener := must(new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0"))(t)
	ctx, cancel := context.WithCancel(t.Context())
	ended := make(chan error, 1)
	go func() { ended <- Run(ctx, listener, nil, handler, limits, quiet) }()
	conn = must(new(net.Dialer).DialContext(t.Context(), "tcp", listener.Addr().String()))(t)
	t.Cleanup(func() { _ = conn.Close() })
	must(0, conn.SetDeadline(time.Now().Add(20*time.Second)))(t)
	must(io.WriteString(conn, sent))(t)
	return conn, func() error { cancel(); return <-ended }
}

func TestASilentCallerLosesItsConnection(t *testing.T) {
	const brief, long = 50 * time.Millisecond, time.Hour
	for sent, limits := range map[string]Limits{
		"GET / HTTP/1.1\r\n": {Header: brief, Request: long, Idle: long, Stop: long},
		"POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 9\r\n\r\n": {Header: long, Request: brief, Idle: long, Stop: long},
		"GET / HTTP/1.1\r\nHost: a\r\n\r\n":                       {Header: long, Request: long, Idle: brief, Stop: long},
	} {
		conn, stop := start(t, http.NotFoundHandler(), limits, sent)
		if _, err := io.ReadAll(conn); errors.Is(err, os.ErrDeadlineExceeded) {
			t.Errorf("the connection stays open after %q", sent)
		}
		must(0, errors.Join(conn.Close(), stop()))(t)
	}
}

func TestOnlyThePageOutlastsTheLimitOnAnswers(t *testing.T) {
	config, _ := newConfig(t)
	config.Proxy = must(NewProxy("X-User", []string{"127.0.0.1"}))(t)
	limits := Limits{Answer: time.Nanosecond, Stop: time.Hour}
	for path, answered := range map[string]bool{"/readyz": false, me: true} {
		conn, stop := start(t, must(Handler(config))(t), limits, "GET "+path+" HTTP/1.0\r\n"+ann+"\r\n\r\n")
		if answer, _ := io.ReadAll(conn); strings.HasPrefix(string(answer), "HTTP/1.0 200") != answered {
			t.Errorf("%s gave %q", path, answer)
		}
		must(0, stop())(t)
	}
}

func TestAStopCutsOffARequestThatNeverEnds(t *testing.T) {
	begun := make(chan struct{})
	_, stop := start(t, http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		close(begun)
		<-r.Context().Done()
	}), LimitsFor(time.Second, time.Millisecond), "GET / HTTP/1.1\r\nHost: a\r\n\r\n")
	<-begun
	if err := stop(); err == nil || !strings.Contains(err.Error(), "cut off") {
		t.Errorf("the stop gave %v", err)
	}
}

func TestOnlyTheCommandLinksPrometheus(t *testing.T) {
	const module = "github.com/sekisho-go/sekisho/"
	listed := must(exec.CommandContext(t.Context(), testdb.Program(t, "go"), "list", "-f", "{{.ImportPath}} {{.Deps}}", module+"...").Output())(t)
	var linking []string
	for line := range strings.Lines(string(listed)) {
		if strings.Contains(line, "github.com/prometheus/") {
			linking = append(linking, strings.TrimPrefix(strings.Fields(line)[0], module))
		}
	}
	if got := strings.Join(linking, " "); got != "cmd/sekisho cmd/sekisho/internal/serve" {
		t.Errorf("Prometheus is linked by %s", got)
	}
}
