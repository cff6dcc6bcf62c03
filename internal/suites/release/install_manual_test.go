//go:build install

package release

import (
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"
)

// besideCheckout returns a shell in a folder that holds only a link to the checkout, named sekisho.
// The go command there takes modules from the cache, and fetches only those that it lacks.
func besideCheckout(t *testing.T) shell {
	s := shell{t, t.TempDir(), []string{"GOWORK=off", "GOSUMDB=off", "CGO_ENABLED=0", "no_proxy=127.0.0.1"}}
	checkout, err := filepath.Abs(root)
	s.must(err)
	s.must(os.Symlink(checkout, filepath.Join(s.dir, "sekisho")))
	return s
}

func TestInstallByPastingTheReadme(t *testing.T) {
	user := besideCheckout(t)
	user.dir = filepath.Join(user.dir, "hello")
	var script string
	for _, b := range blocksOf(textOf(t, "README.md")) {
		if b.language == "go" {
			user.write("main.go", []byte(b.code))
		} else if strings.HasPrefix(b.code, "go mod init") {
			script = b.code
		}
	}
	if got := user.run("sh", "-ec", script); got != "true <nil>\nfalse <nil>" {
		t.Errorf("the allowed and the denied check gave %q", got)
	}
}

// The reader changes nothing on the page but the port.
func TestInstallByFollowingTheTutorial(t *testing.T) {
	r := &reader{shell: besideCheckout(t), files: program{}}
	free, err := net.Listen("tcp", "127.0.0.1:0")
	r.must(err)
	r.address = free.Addr().String()
	r.must(free.Close())
	defer r.stopService()

	page := strings.ReplaceAll(textOf(t, tutorial), "127.0.0.1:8080", r.address)
	if strings.Contains(page, ":8080") {
		t.Fatal("the page would use an address that is not the test's")
	}
	for _, b := range blocksOf(page) {
		r.follow(b)
	}

	visit := regexp.MustCompile("Open <(.+)>, and sign in as `(.+)` with the password `(.+)`").FindStringSubmatch(page)
	if visit == nil {
		t.Fatal("the tutorial does not open the policy page")
	}
	url, administrator, password := visit[1], visit[2], visit[3]
	if status, body := r.get(url, administrator, password); status != http.StatusOK || !strings.Contains(body, "<html") {
		t.Errorf("the policy page answered %d: %s", status, body)
	}
	if _, body := r.get(url+"api/me", administrator, password); !strings.Contains(body, `"edit_everywhere":true`) {
		t.Errorf("to the page, %s is %s", administrator, body)
	}
	if status, body := r.get(url+"api/rows", "bob", password); status != http.StatusForbidden {
		t.Errorf("bob asked for the policy, and got %d: %s", status, body)
	}
}

// reader follows the tutorial, block by block.
type reader struct {
	shell
	files   program
	address string
	printed string // by the last command
	stop    func() // the service, if it runs
}

func (r *reader) follow(b block) {
	switch b.language {
	case "go":
		name := r.files.edit(r.t, b)
		r.write(name, []byte(r.files[name]))
	case "sh":
		for line := range strings.Lines(b.code) {
			r.enter(strings.TrimSpace(line))
		}
	case "text":
		if r.printed != strings.TrimSpace(b.code) {
			r.t.Fatalf("the page shows\n%sbut the command printed\n%s", b.code, r.printed)
		}
	default:
		r.t.Fatalf("a block of %q cannot be followed", b.language)
	}
}

func (r *reader) enter(line string) {
	r.t.Log(line)
	if folder, ok := strings.CutPrefix(line, "cd "); ok {
		r.dir = filepath.Join(r.dir, folder)
	} else if strings.HasPrefix(line, "go run ") {
		r.restartService(line)
	} else {
		r.printed = r.run("sh", "-c", line)
	}
}

// restartService returns once the service listens.
func (r *reader) restartService(line string) {
	r.stopService()
	output, err := os.Create(filepath.Join(r.t.TempDir(), "output"))
	r.must(err)
	defer output.Close()
	printed := func() string {
		text, err := os.ReadFile(output.Name())
		r.must(err)
		return strings.TrimSpace(string(text))
	}

	service := r.command("sh", "-c", "exec "+line)
	service.Stdout, service.Stderr = output, output
	service.Env = append(service.Env, "GOTMPDIR="+r.t.TempDir()) // a killed "go run" does not clean up
	// "go run" passes no signal on to the program, so the two get a process group, which is stopped as one.
	service.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	r.must(service.Start())
	exited := make(chan struct{})
	go func() {
		_ = service.Wait() // it ends only by failing or by being killed
		close(exited)
	}()
	r.stop = func() {
		_ = syscall.Kill(-service.Process.Pid, syscall.SIGKILL) // it may have ended already
		<-exited
	}

	// The deadline has to cover a build with an empty cache.
	for deadline := time.After(8 * time.Minute); !r.listening(); {
		select {
		case <-exited:
			r.t.Fatalf("%s ended:\n%s", line, printed())
		case <-deadline:
			r.t.Fatalf("%s does not listen on %s:\n%s", line, r.address, printed())
		case <-time.After(100 * time.Millisecond):
		}
	}
	r.printed = printed()
}

func (r *reader) stopService() {
	if r.stop == nil {
		return
	}
	r.stop()
	r.stop = nil
	for tries := 0; r.listening(); tries++ {
		if tries == 100 {
			r.t.Fatal("the service still listens after it was stopped")
		}
		time.Sleep(100 * time.Millisecond)
	}
}

func (r *reader) listening() bool {
	connection, err := net.Dial("tcp", r.address)
	return err == nil && connection.Close() == nil
}

func (r *reader) get(url, user, password string) (status int, body string) {
	request, err := http.NewRequestWithContext(r.t.Context(), http.MethodGet, url, nil)
	r.must(err)
	request.SetBasicAuth(user, password)
	response, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(request)
	r.must(err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	r.must(err)
	return response.StatusCode, string(text)
}
