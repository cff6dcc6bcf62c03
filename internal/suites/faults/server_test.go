//go:build unix

package faults

import (
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/db/dburl"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

// server is a program of the test's own, with a folder and a loopback port.
type server struct {
	t         *testing.T
	dir, port string
	account   *syscall.Credential // for root, as whom these programs will not run
	running   *exec.Cmd
}

func newServer(t *testing.T) *server {
	dir, err := os.MkdirTemp("", "sekisho") // another account could not enter t.TempDir
	must(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	s := &server{t: t, dir: dir, port: strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)}
	must(t, listener.Close())
	if os.Geteuid() == 0 {
		nobody, err := user.Lookup("nobody")
		must(t, err)
		uid, _ := strconv.Atoi(nobody.Uid)
		gid, _ := strconv.Atoi(nobody.Gid)
		s.account = &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
		must(t, os.Chown(dir, uid, gid))
	}
	t.Cleanup(func() {
		s.crash()
		must(t, os.RemoveAll(dir))
	})
	return s
}

// command also looks where Debian keeps servers.
func (s *server) command(program string, args ...string) *exec.Cmd {
	versions, _ := filepath.Glob("/usr/lib/postgresql/*/bin/" + program)
	command := exec.Command(testdb.Program(s.t, append([]string{program, "/usr/sbin/" + program}, versions...)...), args...)
	command.Dir, command.SysProcAttr = s.dir, &syscall.SysProcAttr{Credential: s.account, Setpgid: true}
	return command
}

func (s *server) run(program string, args ...string) {
	if output, err := s.command(program, args...).CombinedOutput(); err != nil {
		s.t.Fatalf("%s: %v\n%s", program, err, output)
	}
}

// launch starts the program, and waits until the URL answers.
func (s *server) launch(url, program string, args ...string) {
	s.running = s.command(program, args...)
	must(s.t, s.running.Start())
	eventually(s.t, program+" answered", func() bool {
		db, err := dburl.Open(url)
		if err != nil {
			return false
		}
		pool, err := db.DB()
		return err == nil && pool.Close() == nil
	})
}

// crash ends the server with no orderly shutdown. PostgreSQL has a signal for that, which ends its children too.
func (s *server) crash() {
	if s.running == nil {
		return
	}
	signal := syscall.SIGKILL
	if filepath.Base(s.running.Path) == "postgres" {
		signal = syscall.SIGQUIT
	}
	_ = s.running.Process.Signal(signal)
	_ = s.running.Wait()
	s.running = nil
}

// ownDatabase makes a new server. It runs where the shared one of its dialect is configured, and is MySQL if that one is.
func ownDatabase(t *testing.T, dialect string, options ...string) (s *server, url string, launch func()) {
	shared := testdb.Open(t, testdb.URL(t, dialect))
	s = newServer(t)
	data := filepath.Join(s.dir, "data")
	if dialect == "postgres" {
		s.run("initdb", "-D", data, "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
		url = "postgres://postgres@127.0.0.1:" + s.port + "/postgres?sslmode=disable"
		return s, url, func() { s.launch(url, "postgres", "-D", data, "-h", "127.0.0.1", "-p", s.port, "-k", s.dir) }
	}
	program, common := "mariadbd", []string{"--no-defaults", "--datadir=" + data, "--character-set-server=utf8mb4"}
	if testdb.IsMariaDB(t, shared) {
		common = append(common, "--innodb-log-file-size=8M")
		s.run("mariadb-install-db", append(common, "--auth-root-authentication-method=normal")...)
	} else {
		// MySQL runs as anyone, and may be unpacked where no other account can reach it.
		me, err := user.Current()
		must(t, err)
		must(t, os.Chown(s.dir, os.Geteuid(), os.Getegid()))
		script := filepath.Join(s.dir, "init.sql")
		must(t, os.WriteFile(script, []byte("CREATE DATABASE test;\n"), 0o600))
		s.account, program = nil, "mysqld"
		common = append(common, "--user="+me.Username, "--innodb-redo-log-capacity=8M", "--secure-file-priv=NULL")
		s.run(program, append(common, "--initialize-insecure", "--init-file="+script)...)
		common = append(common, "--mysqlx=OFF")
	}
	url = "mysql://root@127.0.0.1:" + s.port + "/test"
	common = append(common, "--bind-address=127.0.0.1", "--port="+s.port, "--socket="+filepath.Join(s.dir, "socket"))
	return s, url, func() { s.launch(url, program, append(common, options...)...) }
}

func TestAnInstanceOutlivesACrashOfItsDatabase(t *testing.T) {
	for _, dialect := range []string{"mysql", "postgres"} {
		t.Run(dialect, func(t *testing.T) {
			s, url, launch := ownDatabase(t, dialect)
			launch()
			db := testdb.Open(t, url)
			createManga(t, db)
			writer, authz := start(t, db, sekisho.Config{}), start(t, testdb.Open(t, url), sekisho.Config{})
			status := route(t, authz)
			_, err := writer.Apply(t.Context(), handOver("nobody", "old"))
			must(t, err)
			recovers(t, authz, status, "nobody", "old")

			_, err = writer.Apply(t.Context(), handOver("old", "new"))
			must(t, err)
			s.crash()
			failsClosed(t, authz, status, "old")
			launch()
			recovers(t, authz, status, "old", "new")
			recovers(t, writer, route(t, writer), "old", "new")
			_, err = authz.Apply(t.Context(), handOver("new", "last"))
			must(t, err)
			recovers(t, writer, route(t, writer), "new", "last")
		})
	}
}

func TestEverythingWorksWherePreparedStatementsAreForbidden(t *testing.T) {
	t.Run("mysql", func(t *testing.T) {
		_, url, launch := ownDatabase(t, "mysql", "--max-prepared-stmt-count=0")
		launch()
		exercise(t, testdb.Open(t, url+"?interpolateParams=true"), sekisho.Config{NoPreparedStatements: true})
	})
	t.Run("pgbouncer", func(t *testing.T) {
		address, err := url.Parse(testdb.URL(t, "postgres"))
		must(t, err)
		s := newServer(t)
		target := fmt.Sprintf("host=%s port=%s dbname=%s user=%s", address.Hostname(), address.Port(), address.Path[1:], address.User.Username())
		if password, ok := address.User.Password(); ok {
			target += " password=" + password
		}
		config := filepath.Join(s.dir, "pgbouncer.ini")
		must(t, os.WriteFile(config, []byte(strings.Join([]string{
			"[databases]", "pooled = " + target,
			"[pgbouncer]", "listen_addr = 127.0.0.1", "listen_port = " + s.port, "unix_socket_dir =", "auth_type = any", "pool_mode = transaction",
			// Each transaction finds a session that has forgotten everything.
			"server_reset_query = DISCARD ALL", "server_reset_query_always = 1", "",
		}, "\n")), 0o644))
		pooled := "postgres://any@127.0.0.1:" + s.port + "/pooled?sslmode=disable&default_query_exec_mode=simple_protocol"
		s.launch(pooled, "pgbouncer", config)
		exercise(t, testdb.Open(t, pooled), sekisho.Config{NoPreparedStatements: true})
	})
}
