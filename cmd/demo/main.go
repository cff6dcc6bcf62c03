// Demo is a manga publisher's back office, in which each editorial department
// manages its own comics and can neither see nor change another's.
//
// It is meant to be copied. Read operations.go for what is protected, routes.go
// for how, and comics.go and rows.go for the handlers. The tables are in tables.go, and
// the sample's roles and users in sample.go.
//
// It authenticates nobody: it believes the header X-Demo-User, or else the cookie
// from its user picker. It refuses cross-site writes.
//
// # The API
//
// The routes under /api/v1 take and return JSON. These take a body:
//
//	PATCH /comics/:id              any of title, official and department_id
//	PATCH /episodes/:id            title
//	POST  /free-viewing-terms      episode_ids, starts_at and ends_at
//	PATCH /free-viewing-terms/:id  starts_at and ends_at
//
// Times are RFC 3339, and come back in UTC. "official": null sets false.
//
// A list is {"items": […]} in ID order. Page with ?after=ID&limit=N, where the limit is 50
// by default and 1,000 at most. If more follow, next_after is the next page's after.
//
// Each write repeats its check under lock, in its own transaction. A delete also removes
// the thing's children, a comic's staff, and the policy rows that name any of them.
// SQLite cannot be interrupted while it waits for another writer. So there a write's 503
// can take up to 10 seconds, whatever --timeout says.
//
// GET /healthz answers 200 while the demo can decide. SIGTERM lets the requests in flight finish.
//
// # A database from an earlier release
//
// The shelf lists the episodes on which the caller holds episode, Read.
// It stays empty until the policy has these rows:
//
//	p, reader, *, episode, Read
//	p, viewer, *, episode, Read
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/cmd/internal/version"
	"github.com/sekisho-go/sekisho/internal/db/dburl"
)

const (
	exposeFlag     = "insecure-let-the-network-be-any-user"
	maxConnections = 16
	// queryAllowance is the time that a request has beyond one check's, for its own queries.
	queryAllowance = 3 * time.Second
)

type options struct {
	addr, db       string
	sample, expose bool
	logDecisions   bool
	timeout        time.Duration
}

func main() {
	gin.SetMode(gin.ReleaseMode)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // so that a second signal kills
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// run serves until ctx ends, and returns the exit code.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	var opts options
	flags := flag.NewFlagSet("demo", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.StringVar(&opts.addr, "addr", "127.0.0.1:8080", "listen on this `host:port`")
	flags.StringVar(&opts.db, "db", "sqlite:demo.db", "the database `URL`: sqlite:PATH, mysql://user:password@host:port/name or postgres://…")
	flags.BoolVar(&opts.sample, "sample", true, "add sample data if there are no comics and no policy rows")
	flags.BoolVar(&opts.expose, exposeFlag, false, "listen beyond loopback, though whoever connects can then act as any user")
	flags.BoolVar(&opts.logDecisions, "log-decisions", false, "log every decision with its reason")
	flags.DurationVar(&opts.timeout, "timeout", 5*time.Second, "how long a check may wait for the database before the answer is 503; a whole request has 3s more")
	showVersion := flags.Bool("version", false, "print the version and exit")
	switch err := flags.Parse(args); {
	case errors.Is(err, flag.ErrHelp):
		return 0
	case err != nil:
		return 2
	case flags.NArg() > 0:
		// The argument is not echoed: it may be a URL with a password.
		fmt.Fprintln(stderr, "demo: it takes only flags, such as --db URL or --sample=false; see --help")
		return 2
	case opts.timeout <= 0:
		fmt.Fprintln(stderr, "demo: --timeout must be above zero")
		return 2
	case *showVersion:
		fmt.Fprintln(stdout, "demo", version.String())
		return 0
	}
	if err := serve(ctx, opts, stdout, slog.New(slog.NewTextHandler(stderr, nil))); err != nil {
		if ctx.Err() != nil && errors.Is(err, context.Canceled) {
			return 0 // stopped while starting
		}
		fmt.Fprintln(stderr, "demo:", err)
		return 1
	}
	return 0
}

func serve(ctx context.Context, opts options, stdout io.Writer, logger *slog.Logger) error {
	addr, err := listenAddress(opts)
	if err != nil {
		return err
	}
	db, err := dburl.Open(opts.db)
	if err != nil {
		return err
	}
	pool, err := db.DB()
	if err != nil {
		return err
	}
	defer pool.Close()
	if pool.Stats().MaxOpenConnections == 0 {
		pool.SetMaxOpenConns(maxConnections)
		pool.SetMaxIdleConns(maxConnections)
	}

	if err := createTables(ctx, db); err != nil {
		return err
	}
	config := declarations()
	config.Timeout, config.Logger = opts.timeout, logger
	if opts.logDecisions {
		config.Hooks = []sekisho.Hooks{sekisho.LogHooks(logger)}
	}
	authz, err := sekisho.New(ctx, db, config)
	if err != nil {
		return err
	}
	defer authz.Close()

	var people []person
	if opts.sample {
		if people, err = ensureSample(ctx, db, authz); err != nil {
			return fmt.Errorf("adding the sample data: %w", err)
		}
	}
	requestTimeout := opts.timeout + queryAllowance
	engine, err := newServer(db, authz, people).routes(requestTimeout)
	if err != nil {
		return err
	}

	// A sample from before the shelf has no open term, and no role that may read.
	shelved, err := ReadEpisode.Explain(ctx, authz, sekisho.Anonymous, freeEpisode)
	if err != nil {
		return err
	}

	listener, err := net.ListenTCP("tcp", addr)
	if err != nil {
		return err
	}
	greet(stdout, "http://"+listener.Addr().String(), dburl.Redact(opts.db), people != nil, shelved.Allowed)
	return serveUntilDone(ctx, listener, engine, requestTimeout+time.Second)
}

func listenAddress(opts options) (*net.TCPAddr, error) {
	addr, err := net.ResolveTCPAddr("tcp", opts.addr)
	if err != nil {
		return nil, fmt.Errorf("--addr: %w", err)
	}
	if !addr.IP.IsLoopback() && !opts.expose {
		return nil, fmt.Errorf("%q is not a loopback address, and the demo believes whoever sends %s; to listen there anyway, pass --%s",
			opts.addr, userHeader, exposeFlag)
	}
	return addr, nil
}

// serveUntilDone lets the requests in flight finish once ctx ends.
func serveUntilDone(ctx context.Context, listener net.Listener, handler http.Handler, patience time.Duration) error {
	server := &http.Server{Handler: handler, ReadHeaderTimeout: 10 * time.Second, ReadTimeout: 5 * time.Minute, IdleTimeout: 2 * time.Minute}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), patience)
	defer cancel()
	if server.Shutdown(grace) != nil {
		return server.Close()
	}
	return nil
}

func greet(w io.Writer, base, db string, sample, shelved bool) {
	fmt.Fprintf(w, `Sekisho's demo is at %s (database %s).
It authenticates nobody: it believes the header %s, or the cookie from its user picker.

`, base, db, userHeader)
	if !sample {
		fmt.Fprintf(w, `Without the sample data everything is denied until a policy row allows it:
  curl -H 'X-Demo-User: 7' %[1]s/api/v1/comics      # only what user:7 may see
  curl -H 'X-Demo-User: 7' %[1]s/api/v1/comics/1    # allowed if user:7 may watch comic 1, else denied
  curl %[1]s/api/v1/shelf                           # the episodes in an open term, if "reader" has episode, Read
`, base)
		return
	}
	const term = `"starts_at":"2030-01-01T00:00:00Z","ends_at":"2030-01-08T00:00:00Z"`
	shelf := `The shelf needs no user. It has the episodes in an open term, if "reader" has episode, Read:
  curl %[1]s/api/v1/shelf
`
	if shelved {
		shelf = `The shelf needs no user (episode 11 is in an open free viewing term, and 12 is not):
  curl %[1]s/api/v1/shelf       # 200
  curl %[1]s/api/v1/shelf/11    # 200
  curl %[1]s/api/v1/shelf/12    # 401
`
	}
	fmt.Fprintf(w, `Allowed (user 7 edits and publishes comic 1):
  curl -H 'X-Demo-User: 7' %[1]s/api/v1/episodes
  curl -H 'X-Demo-User: 7' %[1]s/api/v1/free-viewing-terms -H 'Content-Type: application/json' -d '{"episode_ids":[11,12],%[2]s}'

Denied (episode 21 is another department's; only a chief may set "official"):
  curl -H 'X-Demo-User: 7' %[1]s/api/v1/episodes/21
  curl -H 'X-Demo-User: 7' %[1]s/api/v1/free-viewing-terms -H 'Content-Type: application/json' -d '{"episode_ids":[11,21],%[2]s}'
  curl -H 'X-Demo-User: 7' %[1]s/api/v1/comics/1 -X PATCH -H 'Content-Type: application/json' -d '{"official":false}'

`+shelf+`
To edit who may do what, open %[1]s/ and pick a user.
`, base, term)
}
