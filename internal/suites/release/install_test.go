//go:build install

package release

import (
	"bytes"
	"fmt"
	"io/fs"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/mod/module"
	"golang.org/x/mod/zip"
)

const modulePath = "github.com/sekisho-go/sekisho"

// shell runs programs in one folder, with some variables added.
type shell struct {
	t   *testing.T
	dir string
	env []string
}

func (s shell) command(name string, args ...string) *exec.Cmd {
	command := exec.CommandContext(s.t.Context(), name, args...)
	command.Dir, command.Env = s.dir, append(os.Environ(), s.env...)
	return command
}

func (s shell) run(name string, args ...string) string {
	s.t.Helper()
	var problems bytes.Buffer
	command := s.command(name, args...)
	command.Stderr = &problems
	output, err := command.Output()
	if err != nil {
		s.t.Fatalf("%s %s: %v\n%s", name, strings.Join(args, " "), err, &problems)
	}
	return strings.TrimSpace(string(output))
}

func (s shell) write(name string, text []byte) {
	s.t.Helper()
	name = filepath.Join(s.dir, name)
	s.must(os.MkdirAll(filepath.Dir(name), 0o755))
	s.must(os.WriteFile(name, text, 0o644))
}

func (s shell) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

func (s shell) read(name string) []byte {
	s.t.Helper()
	text, err := os.ReadFile(filepath.Join(s.dir, name))
	s.must(err)
	return text
}

// Both ways stay on this machine: dependencies come from the module cache, served as a proxy.
func TestInstall(t *testing.T) {
	checkout := shell{t: t, dir: root}
	checkout.run("go", "mod", "download")
	cache := checkout.run("go", "env", "GOMODCACHE")
	dependencies := "file://" + filepath.Join(cache, "cache", "download")
	t.Cleanup(func() { forget(cache) })

	source := shell{t: t, dir: t.TempDir()}
	for name := range strings.SplitSeq(strings.Trim(checkout.run("git", "ls-files", "-z"), "\x00"), "\x00") {
		source.write(name, checkout.read(name))
	}
	// The module cache would serve an earlier run's code under the same version.
	fresh := func(minor int) string { return fmt.Sprintf("v0.%d.%d", minor, time.Now().Unix()) }

	t.Run("from a module zip", func(t *testing.T) {
		version, proxy := fresh(1), shell{t: t, dir: t.TempDir()}
		var archive bytes.Buffer
		proxy.must(zip.CreateFromDir(&archive, module.Version{Path: modulePath, Version: version}, source.dir))
		for name, text := range map[string][]byte{
			"list": []byte(version), version + ".zip": archive.Bytes(), version + ".mod": source.read("go.mod"),
			version + ".info": fmt.Appendf(nil, `{"Version": %q}`, version),
		} {
			proxy.write(modulePath+"/@v/"+name, text)
		}
		use(t, version, "GOPROXY=file://"+proxy.dir+","+dependencies)
	})

	t.Run("from a git URL", func(t *testing.T) {
		version, repository := fresh(2), shell{t: t, dir: source.dir}
		repository.run("git", "init", "-q")
		repository.run("git", "add", "-A")
		repository.run("git", "-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "-qm", "Release")
		repository.run("git", "tag", version)
		use(t, version, "GOPROXY="+dependencies, "GOPRIVATE="+modulePath, "GIT_ALLOW_PROTOCOL=file", "GIT_CONFIG_COUNT=1",
			"GIT_CONFIG_KEY_0=url.file://"+repository.dir+".insteadOf", "GIT_CONFIG_VALUE_0=https://"+modulePath)
	})
}

// Each of these programs has a module that cannot be linked with gorm-adapter v3.39.0.
// They point at the checkout, as the README says to, and fetch what the module cache lacks.
func TestInstallBesideOtherModules(t *testing.T) {
	checkout, err := filepath.Abs(root)
	if err != nil {
		t.Fatal(err)
	}
	for program, modules := range map[string][]string{
		"casbin3": {"github.com/casbin/gorm-adapter/v3@v3.41.0"},
		"modernc": {"modernc.org/sqlite@v1.55.0", "gorm.io/driver/sqlite@v1.6.0"},
	} {
		t.Run(program, func(t *testing.T) {
			user := shell{t, t.TempDir(), []string{"GOWORK=off", "CGO_ENABLED=0"}}
			user.write("main.go", shell{t: t, dir: "testdata/" + program}.read("main.go"))
			user.run("go", "mod", "init", "example.com/"+program)
			user.run("go", "mod", "edit", "-require", modulePath+"@v0.0.0", "-replace", modulePath+"="+checkout)
			for _, required := range modules {
				user.run("go", "mod", "edit", "-require", required)
			}
			if got := user.run("go", "run", "-mod=mod", "."); got != "true\nfalse" {
				t.Errorf("the allowed and the denied request gave %q", got)
			}
		})
	}
}

// use builds a program in a new module, installs both commands, and runs all three.
func use(t *testing.T, version string, env ...string) {
	bin := t.TempDir()
	user := shell{t, t.TempDir(), append(env, "GOSUMDB=off", "GOWORK=off", "CGO_ENABLED=0", "GOBIN="+bin)}
	user.write("main.go", shell{t: t, dir: "testdata/consumer"}.read("main.go"))
	user.run("go", "mod", "init", "example.com/consumer")
	user.run("go", "get", modulePath+"@"+version, modulePath+"/middleware@"+version)
	user.run("go", "get", ".") // the driver is the program's own dependency
	if got := user.run("go", "run", "."); got != "200\n403" {
		t.Errorf("the allowed and the denied request gave %q", got)
	}
	linked := strings.Fields(user.run("go", "list", "-deps", "."))
	for _, name := range linked {
		for _, unwanted := range []string{"sekisho/admin", "adminpage", "authzen", "sekishotest", "testdb", "cobra", "rapid", "chromedp", "go-cmp", "opentelemetry"} {
			if strings.Contains(name, unwanted) || name == "testing" {
				t.Fatalf("the core and the middleware link %s", name)
			}
		}
	}

	elsewhere := shell{t, t.TempDir(), user.env}
	elsewhere.run("go", "install", modulePath+"/cmd/sekisho@"+version, modulePath+"/cmd/demo@"+version)
	sekisho, demo := filepath.Join(bin, "sekisho"), filepath.Join(bin, "demo")
	for _, command := range []string{sekisho, demo} {
		if got := elsewhere.run(command, "--version"); !strings.Contains(got, version) {
			t.Errorf("%s --version printed %q", command, got)
		}
	}
	tryDemo(elsewhere, demo)
	if rows := elsewhere.run(sekisho, "export", "--db", "sqlite:demo.db"); !strings.Contains(rows, "g, user:7, editor, comic:1") {
		t.Errorf("the export of the demo's policy:\n%s", rows)
	}
}

func tryDemo(s shell, demo string) {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	s.must(err)
	address := free.Addr().String()
	s.must(free.Close())
	server := s.command(demo, "--addr", address)
	s.must(server.Start())

	status := func(path, user string) int {
		request, err := http.NewRequest(http.MethodGet, "http://"+address+path, nil)
		s.must(err)
		request.Header.Set("X-Demo-User", user)
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			return 0
		}
		defer response.Body.Close()
		return response.StatusCode
	}
	for tries := 0; status("/healthz", "") != http.StatusOK && tries < 600; tries++ {
		time.Sleep(100 * time.Millisecond)
	}
	got := [...]int{status("/api/v1/episodes/11", "7"), status("/api/v1/episodes/21", "7"), status("/admin/", "1")}
	if got != [...]int{http.StatusOK, http.StatusForbidden, http.StatusOK} {
		s.t.Errorf("the installed demo answered %v", got)
	}
	s.must(server.Process.Signal(syscall.SIGTERM))
	s.must(server.Wait())
}

// forget takes the made-up versions out of the module cache, whose folders are read-only.
func forget(cache string) {
	folders, _ := filepath.Glob(filepath.Join(cache, modulePath+"@v0.[12].??????????"))
	for _, folder := range folders {
		_ = filepath.WalkDir(folder, func(name string, entry fs.DirEntry, err error) error {
			if err == nil && entry.IsDir() {
				return os.Chmod(name, 0o755)
			}
			return err
		})
		_ = os.RemoveAll(folder)
	}
	_ = os.RemoveAll(filepath.Join(cache, "cache", "download", modulePath))
}
