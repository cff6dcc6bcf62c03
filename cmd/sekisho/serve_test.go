package main

import (
	"bufio"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

const (
	secret      = "sesame-0123456789-abcdefghij"
	projectFile = "kinds:\n  project: {table: projects, domain: true}\noperations:\n  project.read: {kind: project, needs: [project, read]}\n"
)

// server is "sekisho serve" as a process of its own.
type server struct {
	t       *testing.T
	cmd     *exec.Cmd
	url     string
	log     strings.Builder // what has been read of it
	unread  *bufio.Reader
	stopped bool
}

func asCommand(t *testing.T, variables ...string) (program string, environment []string) {
	t.Helper()
	program, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	inherited := slices.DeleteFunc(os.Environ(), func(variable string) bool { return strings.HasPrefix(variable, "SEKISHO_") })
	return program, slices.Concat(inherited, variables, []string{"SEKISHO_TEST_AS_COMMAND=1"})
}

// startServer takes a command that listens on the port 0 of loopback.
func startServer(t *testing.T, cmd *exec.Cmd) *server {
	t.Helper()
	stderr, err := cmd.StderrPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	s := &server{t: t, cmd: cmd, unread: bufio.NewReader(stderr)}
	t.Cleanup(func() {
		if !s.stopped {
			_, _ = cmd.Process.Kill(), cmd.Wait() // the test has failed already
		}
	})
	s.url = regexp.MustCompile(`https?://127\.0\.0\.1:\d+`).FindString(s.await("sekisho: serving"))
	return s
}

func (s *server) await(text string) (line string) {
	s.t.Helper()
	for !strings.Contains(line, text) {
		var err error
		line, err = s.unread.ReadString('\n')
		if s.log.WriteString(line); err != nil {
			s.t.Fatalf("the server ended before %q:\n%s", text, &s.log)
		}
	}
	return line
}

func (s *server) terminate() {
	s.t.Helper()
	if err := s.cmd.Process.Signal(syscall.SIGTERM); err != nil {
		s.t.Skip("this system has no SIGTERM: ", err)
	}
	s.await("sekisho: stopping")
}

func (s *server) awaitCleanExit() {
	s.t.Helper()
	_, _ = io.Copy(&s.log, s.unread) // the exit code tells
	s.stopped = true
	if err := s.cmd.Wait(); err != nil {
		s.t.Errorf("%v\n%s", err, &s.log)
	}
}

func selfSigned(t *testing.T) (certificateFile, keyFile string, roots *x509.CertPool) {
	t.Helper()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		t.Fatal(err)
	}
	template := &x509.Certificate{IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, NotAfter: time.Now().Add(time.Hour)}
	signed, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	if err != nil {
		t.Fatal(err)
	}
	private, err := x509.MarshalPKCS8PrivateKey(key)
	if err != nil {
		t.Fatal(err)
	}
	certificate, roots := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: signed}), x509.NewCertPool()
	roots.AppendCertsFromPEM(certificate)
	return tempFile(t, string(certificate)), tempFile(t, string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private}))), roots
}

func TestServeFinishesARequestOverTLSAfterSIGTERMAndLogsNoSecret(t *testing.T) {
	eachDatabase(t, func(t *testing.T, sh shell) {
		sh.sql("CREATE TABLE projects (id bigint PRIMARY KEY)")
		sh.sql("INSERT INTO projects VALUES (1)")
		certificate, key, roots := selfSigned(t)
		database := sh.url
		if u, err := url.Parse(sh.url); err == nil && strings.HasPrefix(u.Scheme, "postgres") {
			if _, has := u.User.Password(); !has { // so the server asks for none, and takes any
				u.User = url.UserPassword(u.User.Username(), secret)
				database = u.String()
			}
		}
		program, environment := asCommand(t, "SEKISHO_DB="+database, "SEKISHO_TOKENS=new-"+secret)
		cmd := exec.CommandContext(t.Context(), program, "serve", "--config", tempFile(t, projectFile), "--listen", "127.0.0.1:0", "--max-connections", "2",
			"--tls-cert", certificate, "--tls-key", key, "--log-decisions", "--token-file", tempFile(t, "# the old one\nold-"+secret))
		cmd.Env = environment
		s := startServer(t, cmd)
		sh.load("p, user:7, project:1, project, read\n") // after the start, which has made the tables

		// The body follows once the server has begun to read it, and meanwhile has run.
		ask := func(token string, meanwhile func()) string {
			const body = `{"subject":{"type":"user","id":"7"},"action":{"name":"project.read"},"resource":{"type":"project","id":"1"}}`
			request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, s.url+"/access/v1/evaluation", io.MultiReader(pause(meanwhile), strings.NewReader(body)))
			if err != nil {
				t.Fatal(err)
			}
			request.Header = http.Header{"Authorization": {"Bearer " + token}, "Content-Type": {"application/json"}, "Expect": {"100-continue"}}
			transport := &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}, ExpectContinueTimeout: time.Minute}
			defer transport.CloseIdleConnections()
			request.ContentLength = int64(len(body))
			response, err := transport.RoundTrip(request)
			if err != nil {
				t.Fatal(err)
			}
			defer response.Body.Close()
			answer, _ := io.ReadAll(response.Body) // it is compared
			return response.Status + " " + strings.TrimSpace(string(answer))
		}
		const allowed = `200 OK {"decision":true}`
		if got := ask("old-"+secret, func() {}); got != allowed {
			t.Errorf("the file's token got %s", got)
		}
		if got := ask("bad-"+secret, func() {}); !strings.HasPrefix(got, "401") {
			t.Errorf("a wrong token got %s", got)
		}
		if got := ask("new-"+secret, s.terminate); got != allowed {
			t.Errorf("the request under way got %s", got)
		}
		s.awaitCleanExit()
		if log := s.log.String(); strings.Contains(log, secret) || strings.Count(log, "outcome=allow") != 2 {
			t.Errorf("the log must have two decisions, and no token or password:\n%s", log)
		}
	})
}

// pause is an empty reader that runs a function.
type pause func()

func (p pause) Read([]byte) (int, error) {
	p()
	return 0, io.EOF
}

func TestServeStopsAtAMistakeAndLeavesNothing(t *testing.T) {
	sh := newShell(t)
	sh.sql("CREATE TABLE projects (id bigint PRIMARY KEY)")
	// Each run is given a port that this test holds, so none can go on to serve.
	busy, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer busy.Close()
	start := []string{"serve", "--config", tempFile(t, projectFile), "--listen", busy.Addr().String()}
	for says, args := range map[string][]string{
		"listen tcp": nil,
		`line 2: kind "project": unknown key "domian"`:          {"--config", tempFile(t, strings.Replace(projectFile, "domain", "domian", 1))},
		`line 2: kind "project": its table jobs cannot be read`: {"--config", tempFile(t, strings.Replace(projectFile, "projects", "jobs", 1))},
		"line 5: people: its table staff cannot be read":        {"--config", tempFile(t, projectFile+"people: {table: staff}")},
		"name the declarations file":                            {"--config", ""},
		"line 2: a token needs at least 20":                     {"--token-file", tempFile(t, secret+"\nsesame\n")},
		"holds no token":                                        {"--token-file", tempFile(t, "\n# none\n")},
		"--token-file: a file cannot be read":                   {"--token-file", secret},
		"unknown flag: --token":                                 {"--token=" + secret},
		"takes no arguments":                                    {secret},
		"missing [user-header]":                                 {"--trusted-proxy", "127.0.0.1"},
		"missing [trusted-proxy]":                               {"--user-header", "X-User"},
		"the proxy has no address":                              {"--trusted-proxy", "", "--user-header", "X-User"},
		"missing [tls-key]":                                     {"--tls-cert", "a.pem"},
		"--tls-cert and --tls-key: a file cannot be read":       {"--tls-cert", "", "--tls-key", ""},
		"must be more than 0":                                   {"--timeout", "0"},
		"--base-url must be an https or http URL":               {"--base-url", "https://ann:" + secret + "@authz.example"},
		"postgres://ann:xxxxx@":                                 {"--config", "postgres://ann:" + secret + "@127.0.0.1/desk"},
		"mysql://ann:xxxxx@":                                    {"--db", "mysql://ann:" + secret + "%zz@127.0.0.1/desk"},
		"at least 2":                                            {"--max-connections", "0"},
	} {
		if out := sh.want(exitUsage, says, slices.Concat(start, args)...); strings.Contains(out.stdout+out.stderr, "sesame") {
			t.Errorf("a secret is shown: %s", out.stderr)
		}
	}
	t.Setenv(tokensVariable, " ")
	sh.want(exitUsage, "SEKISHO_TOKENS: it holds no token", start...)
	if tables, err := sh.db().Migrator().GetTables(); err != nil || len(tables) != 1 {
		t.Errorf("the tables are %q: %v", tables, err)
	}
}

func TestServeListensOnLoopbackUnlessAHostIsNamed(t *testing.T) {
	if address := new(app).serveCommand().Flag("listen").DefValue; !strings.HasPrefix(address, "127.0.0.1:") {
		t.Errorf("the default address is %q", address)
	}
	for _, address := range []string{"", ":8181", "8181", "127.0.0.1:"} { // with no --config, so that nothing listens
		newShell(t).want(exitUsage, "--listen takes HOST:PORT", "serve", "--listen", address)
	}
}
