package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sekisho-go/sekisho/bench/internal/scratch"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

// runOnServers returns a run with the least sizes that every section accepts, and next to no time.
func runOnServers(t *testing.T) *run {
	t.Helper()
	o := options{mariaDB: testdb.URL(t, "mysql"), postgres: testdb.URL(t, "postgres")}
	r := &run{sizes: quickSizes()}
	r.sizes.rounds, r.sizes.turn, r.sizes.episodes = 1, 5*time.Millisecond, 10_000
	t.Cleanup(func() {
		if err := r.dropDatabases(); err != nil {
			t.Error(err)
		}
	})
	if err := r.createDatabases(o); err != nil {
		t.Fatal(err)
	}
	return r
}

func sectionNamed(name string) section { return sections()[slices.Index(sectionNames(), name)] }

func TestSectionsGiveTheirRowsOnEachServer(t *testing.T) {
	r := runOnServers(t)
	for _, c := range []struct {
		section                       string
		mariaDB, postgres, unlabelled int
		tableRows                     int
	}{
		{"cores", 0, 0, 3, 4},
		{"route", 2, 2, 0, 6},
		{"openfga", 1, 1, 0, 4},
		{"authorize", 8, 6, 0, 10},
	} {
		t.Run(c.section, func(t *testing.T) {
			r.report.Targets, r.report.Tables = nil, nil
			if err := r.measure(t.Context(), sectionNamed(c.section)); err != nil {
				t.Fatal(err)
			}
			on := map[scratch.Server]int{}
			for _, target := range r.report.Targets {
				server, _, _ := strings.Cut(target.What, ": ")
				on[scratch.Server(server)]++
				if math.IsNaN(target.Value) || math.IsInf(target.Value, 0) {
					t.Errorf("%s is %v", target.What, target.Value)
				}
			}
			if on[scratch.MariaDB] != c.mariaDB || on[scratch.PostgreSQL] != c.postgres || len(r.report.Targets) != c.mariaDB+c.postgres+c.unlabelled ||
				len(r.report.Tables) != 1 || len(r.report.Tables[0].Rows) != 1+c.tableRows {
				t.Errorf("got:\n%s", r.report.Markdown(""))
			}
		})
	}

	// These spoil the data, so they come last.
	tuples := must(r.postgres.Beside("fga"))(t)
	for _, c := range []struct {
		name, section   string
		database        *scratch.Database
		statement, want string
	}{
		{"a wrong row", "route", r.mariaDB, "UPDATE full_episodes SET pages = 0", `"pages":0`},
		{"a wrong answer from OpenFGA", "openfga", tuples, "UPDATE tuple SET _user = _user || 'x' WHERE relation = 'editor'", "OpenFGA says false"},
	} {
		t.Run(c.name+" gives no time", func(t *testing.T) {
			if err := c.database.DB.Exec(c.statement).Error; err != nil {
				t.Fatal(err)
			}
			if err := r.measure(t.Context(), sectionNamed(c.section)); !strings.Contains(fmt.Sprint(err), c.want) {
				t.Errorf("got %v", err)
			}
		})
	}
}
