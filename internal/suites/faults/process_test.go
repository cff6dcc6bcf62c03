package faults

import (
	"context"
	"encoding/json"
	"io"
	"net/rpc"
	"os"
	"os/exec"
	"slices"
	"sync"
	"testing"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/db/dburl"
)

const instanceVariable = "SEKISHO_PROOF_INSTANCE"

type settings struct {
	URL        string
	AllowStale time.Duration
}

// Instance is an authorizer that takes calls on its standard input.
type Instance struct {
	db    *gorm.DB
	authz *sekisho.Authorizer
}

type pipes struct {
	io.Reader
	io.WriteCloser
}

func serve(text string) error {
	var s settings
	if err := json.Unmarshal([]byte(text), &s); err != nil {
		return err
	}
	db, err := dburl.Open(s.URL)
	if err != nil {
		return err
	}
	pool, err := db.DB()
	if err != nil {
		return err
	}
	pool.SetMaxOpenConns(6)
	pool.SetMaxIdleConns(6)
	authz, err := open(context.Background(), db, sekisho.Config{AllowStale: s.AllowStale, Timeout: patience})
	if err != nil {
		return err
	}
	server := rpc.NewServer()
	if err := server.Register(&Instance{db, authz}); err != nil {
		return err
	}
	server.ServeConn(pipes{os.Stdin, os.Stdout})
	return authz.Close()
}

// Apply makes a change.
func (i *Instance) Apply(change sekisho.Change, revision *int64) (err error) {
	*revision, err = i.authz.Apply(context.Background(), change)
	return err
}

// Question asks how many of the two episodes a subject may edit, by one of several entries.
type Question struct {
	Subject sekisho.Subject
	Entry   int
}

const entries = 5

// Count answers a question. Entries that give one verdict answer 0 or 2.
func (i *Instance) Count(q Question, count *int) (err error) {
	ctx := context.Background()
	var ids []int64
	var both bool
	switch q.Entry % entries {
	case 0:
		ids, err = edit.Filter(ctx, i.authz, q.Subject, 11, 21)
	case 1:
		err = i.db.Table("episodes").Scopes(edit.Scope(ctx, i.authz, q.Subject)).Pluck("id", &ids).Error
	case 2:
		both, err = edit.Can(ctx, i.authz, q.Subject, 11)
	case 3:
		both, err = i.authz.Enforce(ctx, string(q.Subject), "comic:2", "episode", "Edit")
	default:
		var subjects []sekisho.Subject
		subjects, err = edit.WhoCan(ctx, i.authz, 21)
		both = slices.Contains(subjects, q.Subject)
	}
	if *count = len(ids); both {
		*count = 2
	}
	return err
}

// process is the test's end of an Instance.
type process struct {
	client *rpc.Client
	kill   func()
}

func spawn(t *testing.T, s settings) *process {
	t.Helper()
	text, err := json.Marshal(s)
	must(t, err)
	self, err := os.Executable()
	must(t, err)
	command := exec.Command(self)
	command.Env, command.Stderr = append(os.Environ(), instanceVariable+"="+string(text), "GORACE=halt_on_error=1"), os.Stderr
	in, err := command.StdinPipe()
	must(t, err)
	out, err := command.StdoutPipe()
	must(t, err)
	must(t, command.Start())
	p := &process{client: rpc.NewClient(pipes{out, in})}
	p.kill = sync.OnceFunc(func() {
		_ = command.Process.Kill()
		_ = command.Wait() // it says that the process was killed
	})
	t.Cleanup(p.kill)
	return p
}

func (p *process) apply(change sekisho.Change) error {
	var revision int64
	return p.client.Call("Instance.Apply", change, &revision)
}

func (p *process) count(q Question) (count int, err error) {
	err = p.client.Call("Instance.Count", q, &count)
	return count, err
}
