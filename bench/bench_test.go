package main

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/sekisho-go/sekisho/bench/internal/engines"
	"github.com/sekisho-go/sekisho/bench/internal/scratch"
	"github.com/sekisho-go/sekisho/bench/internal/timing"
	"github.com/sekisho-go/sekisho/bench/internal/world"
)

// TestMain lets the test binary be its own worker.
func TestMain(m *testing.M) {
	if os.Getenv(workerVariable) != "" {
		main()
		return
	}
	m.Run()
}

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func newRun(t *testing.T) *run {
	t.Helper()
	r := &run{sizes: quickSizes(), database: must(scratch.Temporary())(t)}
	t.Cleanup(func() {
		if err := r.database.Drop(); err != nil {
			t.Error(err)
		}
	})
	return r
}

func TestEveryEngineAgreesWithTheReference(t *testing.T) {
	r := newRun(t)
	for _, j := range []job{
		{World: usual(3_000)},
		{World: usual(3_000), Peer: engines.Cedar},
		{World: usual(3_000), Peer: engines.OPA},
		{World: usual(3_000), Peer: engines.Casbin},
		{World: usual(3_000), Peer: engines.CasbinWarm},
		{World: world.Spec{Shape: world.Bulk, Size: 300}},
		{World: world.Spec{Shape: world.Permissions, Size: 400}},
		{World: world.Spec{Shape: world.BusyUser, Size: 300}},
		{World: world.Spec{Shape: world.BigGroup, Size: 300}},
		{World: world.Spec{Shape: world.Nested, Size: world.MaxDepth}},
		{World: world.Spec{Shape: world.Nested, Size: world.MaxDepth + 1}},
	} {
		j.Task, j.URL = decideTask, r.database.URL
		t.Run(j.name(), func(t *testing.T) {
			if err := r.store(t.Context(), j); err != nil {
				t.Fatal(err)
			}
			w := must(world.New(j.World))(t)
			requests := w.Requests(10_000, false)
			decide := engines.Checked(must(j.engine(t.Context(), w, requests))(t), requests)
			for i := range len(requests) + 10 { // and round again
				if i %= len(requests); decide(i) != nil {
					t.Fatalf("%+v: %v", requests[i], decide(i))
				}
			}
		})
	}
}

func TestWorkersTakeTurnsAndReportTimes(t *testing.T) {
	r := newRun(t)
	own := r.decisions(usual(100))
	peer := own
	peer.Peer = engines.Casbin
	times := must(r.interleave(t.Context(), timing.Plan{Rounds: 2, Turn: 10 * time.Millisecond}, own, peer))(t)
	if len(times) != 2 || !(times[0] > 0 && times[1] > 0) {
		t.Errorf("times = %v", times)
	}
}

func TestAWrongAnswerGivesNoTime(t *testing.T) {
	r := newRun(t)
	j := r.decisions(usual(100))
	if err := r.store(t.Context(), j); err != nil {
		t.Fatal(err)
	}
	if err := r.database.DB.Exec("UPDATE " + scratch.Table(j.World) + " SET v3 = 'Other' WHERE v0 = 'chief' AND v2 = 'comic' AND v3 = 'Publish'").Error; err != nil {
		t.Fatal(err)
	}
	times, err := r.interleave(t.Context(), r.plan(r.sizes.requests), j)
	if times != nil || !strings.Contains(fmt.Sprint(err), "the engine says false, and the reference true") {
		t.Errorf("got %v, %v", times, err)
	}
}

func TestSectionsAreChosenByNameAndByServer(t *testing.T) {
	for _, c := range []struct {
		options
		want string
	}{
		{options{sections: "openfga", mariaDB: "mysql://"}, "the section openfga needs -postgres"},
		{options{mariaDB: "mysql://", postgres: "postgres://"}, strings.Join(sectionNames(), " ")},
		{options{}, "peers loading scale"},
		{options{sections: "scale,peers"}, "peers scale"},
		{options{sections: "peers,cores"}, "the section cores needs -mariadb"},
		{options{sections: "authorize"}, "the section authorize needs -mariadb or -postgres"},
		{options{sections: "authorize", postgres: "postgres://"}, "authorize"},
		{options{sections: "cores", postgres: "postgres://"}, "the section cores needs -mariadb"},
		{options{sections: "pears"}, `there is no section "pears": choose among ` + strings.Join(sectionNames(), ",")},
	} {
		chosen, err := c.chosen()
		var got []string
		for _, s := range chosen {
			got = append(got, s.name)
		}
		if err != nil {
			got = append(got, err.Error())
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%+v: got %q, want %q", c.options, got, c.want)
		}
	}
}

func TestOnlyAFullSizeRunOnBothServersWritesThePage(t *testing.T) {
	for _, c := range []struct {
		change          func(*options)
		writes, refused bool
	}{
		{func(*options) {}, true, false},
		{func(o *options) { o.sections, o.renew = "route", true }, true, false},
		{func(o *options) { o.sections = "route" }, false, false},
		{func(o *options) { o.quick = true }, false, false},
		{func(o *options) { o.profiles = "profiles" }, false, false},
		{func(o *options) { o.postgres = "" }, false, false},
		{func(o *options) { o.mariaDB, o.renew = "", true }, false, true},
	} {
		o := options{docs: "docs", mariaDB: "mysql://", postgres: "postgres://"}
		c.change(&o)
		if writes, err := o.publishes(); writes != c.writes || (err != nil) != c.refused {
			t.Errorf("%+v: got %t, %v", o, writes, err)
		}
	}
}
