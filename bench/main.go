// Command bench times Sekisho beside Casbin, cedar-go, OPA, OpenFGA and SQL by hand, and against its
// own targets. It prints all that it measures, and writes the tables of docs/performance.md.
// It runs on Linux and macOS. A section's method is in the comments of its file.
//
// A wrong answer from any engine ends the run with an error, and gives no time. A missed target is no error.
// The tests check every engine against the reference on a small world, and need no server for that.
//
// Where the page or a comment gives shares of processor time, they are from -cpuprofile on the page's machine.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/sekisho-go/sekisho/bench/internal/report"
)

func main() {
	var err error
	if os.Getenv(workerVariable) != "" {
		err = serve(os.Stdin, os.Stdout)
	} else {
		ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
		err = command(ctx, parseFlags())
		stop()
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

type section struct {
	name    string
	needs   need
	measure func(*run, context.Context) error
}

// need says which databases a section runs on.
type need string

const (
	// noServer runs once: on MariaDB if there is one, and otherwise on SQLite.
	noServer    need = ""
	mariaDBOnly need = "-mariadb"
	// eachServer runs once on each server that was given, and each server gets a column.
	eachServer need = "-mariadb or -postgres"
	// eachServerAndPostgres is the same for a section that needs PostgreSQL for OpenFGA.
	eachServerAndPostgres need = "-postgres"
)

func (o options) has(n need) bool {
	mariaDB, postgres := o.mariaDB != "", o.postgres != ""
	return map[need]bool{noServer: true, mariaDBOnly: mariaDB, eachServer: mariaDB || postgres, eachServerAndPostgres: postgres}[n]
}

func sections() []section {
	return []section{
		{"peers", noServer, (*run).peers},
		{"openfga", eachServerAndPostgres, (*run).openFGA},
		{"authorize", eachServer, (*run).authorize},
		{"drive", eachServer, (*run).drive},
		{"route", eachServer, (*run).route},
		{"pages", eachServer, (*run).pages},
		{"loading", noServer, (*run).loading},
		{"outside", mariaDBOnly, (*run).outside},
		{"scale", noServer, (*run).scale},
		{"cores", mariaDBOnly, (*run).cores},
	}
}

func sectionNames() (names []string) {
	for _, s := range sections() {
		names = append(names, s.name)
	}
	return names
}

type options struct {
	sections, mariaDB, postgres, keep, docs, profiles string
	quick, renew                                      bool
}

func parseFlags() (o options) {
	flag.StringVar(&o.sections, "sections", "", "run only these, of "+strings.Join(sectionNames(), ",")+"\n(default all for which a server is given; with no server, policies are stored in SQLite)")
	flag.BoolVar(&o.quick, "quick", false, "use small sizes: this shows that everything works, and its figures mean little")
	flag.StringVar(&o.mariaDB, "mariadb", "", "`URL` of an account that may create databases, as mysql://user:password@host/name (default $SEKISHO_TEST_MYSQL)")
	flag.StringVar(&o.postgres, "postgres", "", "the same for PostgreSQL: a `URL` as postgres://user:password@host/name (default $SEKISHO_TEST_POSTGRES)")
	flag.StringVar(&o.docs, "docs", "../docs", "`directory` whose performance.md a whole run rewrites; empty for none\nOnly a run at full size on both servers, without -cpuprofile, writes it.")
	flag.BoolVar(&o.renew, "renew", false, "with -sections, rewrite their results in performance.md\nThe other results stay if they are from the same machine and versions.")
	flag.StringVar(&o.profiles, "cpuprofile", "", "`directory` for a CPU profile of each side, for go tool pprof")
	flag.StringVar(&o.keep, "keep", "", "keep the databases sekisho_bench_`name`*, so that the next run with this name need not fill them; drop them yourself")
	flag.Parse()
	if flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	given := map[string]bool{}
	flag.Visit(func(f *flag.Flag) { given[f.Name] = true })
	if !given["mariadb"] { // not the flag's default, which -h would print
		o.mariaDB = os.Getenv("SEKISHO_TEST_MYSQL")
	}
	if !given["postgres"] {
		o.postgres = os.Getenv("SEKISHO_TEST_POSTGRES")
	}
	return o
}

// chosen leaves out what needs a missing server, unless it was asked for by name.
func (o options) chosen() (chosen []section, err error) {
	var named []string
	if o.sections != "" {
		named = strings.Split(o.sections, ",")
	}
	for _, name := range named {
		if !slices.Contains(sectionNames(), name) {
			return nil, fmt.Errorf("there is no section %q: choose among %s", name, strings.Join(sectionNames(), ","))
		}
	}
	for _, s := range sections() {
		switch {
		case named != nil && !slices.Contains(named, s.name):
		case o.has(s.needs):
			chosen = append(chosen, s)
		case named != nil:
			return nil, fmt.Errorf("the section %s needs %s", s.name, s.needs)
		default:
			fmt.Fprintf(os.Stderr, "%s: skipped, since it needs %s\n", s.name, s.needs)
		}
	}
	return chosen, nil
}

// publishes reports whether the run writes the page, which holds only figures at full size, from both servers.
func (o options) publishes() (bool, error) {
	fit := o.docs != "" && !o.quick && o.profiles == "" && o.mariaDB != "" && o.postgres != ""
	if o.renew && !fit {
		return false, errors.New("-renew needs -docs, -mariadb and -postgres, and neither -quick nor -cpuprofile")
	}
	return fit && (o.sections == "" || o.renew), nil
}

func command(ctx context.Context, o options) (err error) {
	chosen, err := o.chosen()
	if err != nil {
		return err
	}
	publish, err := o.publishes()
	if err != nil {
		return err
	}
	page := report.Page{Directory: o.docs, Sections: sectionNames()}
	if publish {
		if err := page.Check(); err != nil {
			return err
		}
	}
	r := &run{sizes: fullSizes(), profiles: o.profiles}
	if o.quick {
		r.sizes = quickSizes()
	}
	defer func() { err = errors.Join(err, r.dropDatabases()) }()
	if err := r.createDatabases(o); err != nil {
		return err
	}
	if page.Setting, err = setting(ctx, r.servers()); err != nil {
		return err
	}
	fmt.Println(page.Setting)

	for _, s := range chosen {
		start := time.Now()
		r.report = report.Report{Section: s.name, Date: start}
		if err := r.measure(ctx, s); err != nil {
			return fmt.Errorf("%s: %w", s.name, errors.Join(ctx.Err(), err))
		}
		debug.FreeOSMemory() // or the runtime would return it during the next section's turns
		fmt.Print("\n", &r.report)
		fmt.Fprintf(os.Stderr, "%s: done in %s\n", s.name, time.Since(start).Round(time.Second))
		if publish {
			if err := page.Write(&r.report); err != nil {
				return err
			}
		}
	}
	return nil
}
