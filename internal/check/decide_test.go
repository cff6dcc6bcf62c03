package check_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

func TestEachOfTheFourStepsCanRefuse(t *testing.T) {
	cases := []struct {
		name    string
		subject sekisho.Subject
		ids     []EpisodeID
		step    int
	}{
		{"a grant on the comic", "user:7", []EpisodeID{11, 12}, 0},
		{"repeats", "user:7", []EpisodeID{11, 11}, 0},
		{"a grant on the department", "user:8", []EpisodeID{11}, 0},
		{"a null parent shortens the chain", "user:9", []EpisodeID{41}, 0},
		{"one missing among the allowed", "user:7", []EpisodeID{11, 999}, 2},
		{"an orphan, for a holder of *", "user:9", []EpisodeID{91}, 2},
		{"an orphaned parent", "user:9", []EpisodeID{51}, 2},
		{"a deleted parent", "user:9", []EpisodeID{61}, 2},
		{"a condition, for a holder of *", "user:9", []EpisodeID{11, 31}, 3},
		{"a condition on an absent ancestor", "user:9", []EpisodeID{1}, 3},
		{"one forbidden among the allowed", "user:7", []EpisodeID{11, 21}, 4},
		{"no department, for a department's chief", "user:8", []EpisodeID{41}, 4},
		{"a user named like a role", sekisho.User("editor"), []EpisodeID{11}, 4},
	}
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		authz := Manga(t, db, sekisho.Config{})
		for _, c := range cases {
			err := CreateTerm.Authorize(t.Context(), authz, c.subject, c.ids...)
			if c.step == 0 && err != nil || c.step != 0 && (!errors.Is(err, sekisho.ErrDenied) || err.Error() != "not permitted") {
				t.Errorf("%s: got %v", c.name, err)
			}
			explanation := Must(CreateTerm.Explain(t.Context(), authz, c.subject, c.ids...))
			if last := explanation.Verdicts[len(explanation.Verdicts)-1]; last.Step != c.step || explanation.Allowed != (c.step == 0) {
				t.Errorf("%s: want step %d, got %s", c.name, c.step, explanation)
			}
		}
	})
}

func TestBadInputIsAnErrorAndNoVerdict(t *testing.T) {
	authz := Manga(t, testdb.SQLite(t), sekisho.Config{})
	ctx := t.Context()
	for name, ask := range map[string]func() (bool, error){
		"no IDs":          func() (bool, error) { return EditEpisode.Can(ctx, authz, "user:9") },
		"no subject":      func() (bool, error) { return EditEpisode.Can(ctx, authz, sekisho.User(""), 11) },
		"no targets":      func() (bool, error) { return authz.EnforceAll(ctx, "user:9", nil, "episode", "Edit") },
		"unknown kind":    func() (bool, error) { return authz.Enforce(ctx, "user:9", "volume:1", "episode", "Edit") },
		"no kind":         func() (bool, error) { return authz.Enforce(ctx, "user:9", "11", "episode", "Edit") },
		"trailing text":   func() (bool, error) { return authz.Enforce(ctx, "user:9", "episode:11abc", "episode", "Edit") },
		"leading zero":    func() (bool, error) { return authz.Enforce(ctx, "user:9", "episode:011", "episode", "Edit") },
		"a spelled chain": func() (bool, error) { return authz.Enforce(ctx, "user:8", "department:1/comic:2", "comic", "Edit") },
		"blank object":    func() (bool, error) { return authz.Enforce(ctx, "user:9", "episode:11", "", "Edit") },
		"blank action":    func() (bool, error) { return authz.Enforce(ctx, "user:9", "episode:11", "episode", " ") },
		"NUL in subject":  func() (bool, error) { return authz.Enforce(ctx, "user:9\x00", "episode:11", "episode", "Edit") },
	} {
		if allowed, err := ask(); allowed || !errors.Is(err, sekisho.ErrInvalid) || errors.Is(err, sekisho.ErrDenied) {
			t.Errorf("%s: got %v, %v", name, allowed, err)
		}
	}
	if e := Must(EditEpisode.Explain(ctx, authz, "user:9")); e.Allowed || e.Verdicts[0].Step != 1 {
		t.Errorf("an empty list: %s", e)
	}
}

func TestAFailureIsNeitherAnAllowNorADenial(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		authz := Manga(t, db, sekisho.Config{})
		unavailable := func(ctx context.Context, when string) {
			t.Helper()
			err := EditEpisode.Authorize(ctx, authz, "user:9", 11)
			if !errors.Is(err, sekisho.ErrUnavailable) || errors.Is(err, sekisho.ErrDenied) {
				t.Errorf("%s: got %v", when, err)
			}
		}
		cancelled, cancel := context.WithCancel(t.Context())
		cancel()
		unavailable(cancelled, "cancelled")
		ExecAll(t, db, "ALTER TABLE comics RENAME TO away")
		unavailable(t.Context(), "without a table")
		ExecAll(t, db, "ALTER TABLE away RENAME TO comics")
		Expect(t, Allow, EditEpisode, authz, "user:9", 11)
		if err := authz.Close(); err != nil {
			t.Fatal(err)
		}
		unavailable(t.Context(), "after Close")
		ExecAll(t, db, "SELECT 1") // the pool is the caller's
	})
}

func TestDelegationMapsIDsToTheOtherOperation(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		// A grant on the comic must not count where the decision is the department's.
		staff := sekisho.Define("department.staff", Department).Needs("comic", "Edit")
		assign := sekisho.Delegate("comic.assign", Comic, staff)
		authz := Manga(t, db, sekisho.Config{Operations: []sekisho.AnyOperation{assign}})
		Expect(t, Allow, ChangeTerm, authz, "user:7", 111, 112)
		Expect(t, Deny, ChangeTerm, authz, "user:7", 111, 211)
		for _, id := range []TermID{311, 911, 1, 11} {
			Expect(t, Deny, ChangeTerm, authz, "user:9", id)
		}
		Expect(t, Allow, assign, authz, "user:8", 1)
		Expect(t, Deny, assign, authz, "user:7", 1)
		Expect(t, Deny, assign, authz, "user:9", 4)
	})
}

func TestWithinDemandsTheParent(t *testing.T) {
	db := testdb.SQLite(t)
	authz := Manga(t, db, sekisho.Config{})
	Expect(t, Allow, EditEpisode.Within(Comic.Ref(1)).Within(Department.Ref(1)), authz, "user:9", 11, 12)
	Expect(t, Deny, EditEpisode.Within(Comic.Ref(1)), authz, "user:9", 11, 21)
	Expect(t, Deny, EditEpisode.Within(Comic.Ref(1)).Within(Department.Ref(2)), authz, "user:9", 11)
	Expect(t, Deny, EditEpisode.Within(Department.Ref(2)).Within(Comic.Ref(1)), authz, "user:9", 11)
	Expect(t, Deny, EditEpisode.Within(Department.Ref(1)), authz, "user:9", 41)
	for _, typo := range []string{"", "comics:1", "term:111"} {
		var ids []int64
		op := EditEpisode.Within(typo)
		listing := db.Table("episodes").Scopes(op.Scope(t.Context(), authz, "user:9")).Pluck("id", &ids).Error
		if err := op.Authorize(t.Context(), authz, "user:9", 11); !errors.Is(err, sekisho.ErrMisuse) || !errors.Is(listing, sekisho.ErrMisuse) {
			t.Errorf("within %q: got %v and %v", typo, err, listing)
		}
	}
}

func TestOwnershipIsReadAfresh(t *testing.T) {
	db := testdb.SQLite(t)
	authz := Manga(t, db, sekisho.Config{})
	Expect(t, Allow, EditEpisode, authz, "user:8", 11)
	ExecAll(t, db, "UPDATE comics SET department_id = 2 WHERE id = 1")
	Expect(t, Deny, EditEpisode, authz, "user:8", 11)
	Expect(t, Allow, EditEpisode, authz, "user:7", 11)
}

func TestBulkAnswers(t *testing.T) {
	authz := Manga(t, testdb.SQLite(t), sekisho.Config{})
	ctx, asked := t.Context(), []EpisodeID{31, 21, 11, 999, 31}
	if got := Must(EditEpisode.Filter(ctx, authz, "user:8", asked...)); !slices.Equal(got, []EpisodeID{31, 11}) || asked[1] != 21 {
		t.Errorf("Filter: got %v from %v", got, asked)
	}
	if got := Must(EditEpisode.Filter(ctx, authz, "user:9")); len(got) != 0 {
		t.Errorf("Filter of nothing: %v", got)
	}
	want := map[EpisodeID][]string{11: {"episode.edit", "term.create"}, 31: {"episode.edit"}, 21: {}, 999: {}}
	if diff := cmp.Diff(want, Must(sekisho.WhatCan(ctx, authz, "user:8", Episode, asked...))); diff != "" {
		t.Error(diff)
	}
	who := Must(EditEpisode.WhoCan(ctx, authz, 31))
	if !slices.Equal(who, []sekisho.Subject{"chief", "editor", "user:8", "user:9"}) {
		t.Errorf("WhoCan: %v", who)
	}
	if !Must(authz.EnforceAll(ctx, "user:7", []string{"comic:1", "episode:11", "term:111"}, "comic", "Edit")) ||
		Must(authz.EnforceAll(ctx, "user:7", []string{"comic:1", "*"}, "comic", "Edit")) {
		t.Error("EnforceAll must demand every target")
	}
}

func TestAListOfAnySizeCostsOneQuery(t *testing.T) {
	for _, dialect := range testdb.Dialects() {
		t.Run(dialect, func(t *testing.T) {
			db, counter := testdb.Counted(t, testdb.URL(t, dialect))
			db = db.Session(&gorm.Session{SkipDefaultTransaction: true})
			authz := Manga(t, db, sekisho.Config{})
			var ids []TermID
			var values []string
			for id := TermID(1000); len(ids) < 31_000; id++ {
				ids, values = append(ids, id), append(values, fmt.Sprintf("(%d, 11)", id))
			}
			ExecAll(t, db, "INSERT INTO terms VALUES "+strings.Join(values, ","))
			Must(db.DB()).SetMaxOpenConns(1)

			sizes := []int{1000, 10_000}
			for size := range 70 {
				sizes = append(sizes, size+1)
			}
			for _, size := range sizes {
				counter.Reset()
				Expect(t, Allow, ChangeTerm, authz, "user:7", ids[:size]...)
				if n := counter.Queries(); n != 1 {
					t.Errorf("%d IDs took %d queries", size, n)
				}
			}
			if n := counter.Prepared(); n > 4 {
				t.Errorf("%d statements stay prepared", n)
			}
			counter.Reset()
			Must(sekisho.WhatCan(t.Context(), authz, "user:7", Episode, 11, 21))
			if n := counter.Queries(); n != 1 {
				t.Errorf("WhatCan took %d queries", n)
			}

			Expect(t, Allow, ChangeTerm, authz, "user:7", ids...) // in chunks
			Expect(t, Deny, ChangeTerm, authz, "user:7", append(ids, 211)...)
		})
	}
}

func TestAChangeIsSeenWholeByConcurrentChecks(t *testing.T) {
	authz := Manga(t, testdb.SQLite(t), sekisho.Config{})
	// User 5 always holds exactly one of the two comics.
	first, second := RowsOf("g, user:5, editor, comic:1"), RowsOf("g, user:5, editor, comic:2")
	Apply(t, authz, sekisho.Change{Add: first})
	var checkers sync.WaitGroup
	for range 4 {
		checkers.Go(func() {
			for range 150 {
				if got, err := EditEpisode.Filter(t.Context(), authz, "user:5", 11, 21); len(got) != 1 || err != nil {
					t.Errorf("got %v, %v", got, err)
					return
				}
			}
		})
	}
	for range 30 {
		Apply(t, authz, sekisho.Change{Remove: first, Add: second})
		first, second = second, first
	}
	checkers.Wait()
}

func TestWithNoKindsADomainIsAnOpaqueName(t *testing.T) {
	authz := Start(t, testdb.SQLite(t), sekisho.Config{})
	Apply(t, authz, sekisho.Change{Add: RowsOf(`
		p, reader, *, report, read
		g, alice, reader, tenant1
		g, bob, reader, *`)})
	for request, want := range map[[2]string]bool{
		{"alice", "tenant1"}: true, {"alice", "tenant2"}: false, {"alice", "*"}: false, {"alice", "x/tenant1"}: false,
		{"bob", "tenant2"}: true, {"bob", "*"}: true,
	} {
		if got := Must(authz.Enforce(t.Context(), request[0], request[1], "report", "read")); got != want {
			t.Errorf("%v: got %v", request, got)
		}
	}
	if _, err := authz.Enforce(t.Context(), "alice", "x\x00tenant1", "report", "read"); !errors.Is(err, sekisho.ErrInvalid) {
		t.Errorf("a name that could pose as a chain: %v", err)
	}
	if Must(authz.EnforceAll(t.Context(), "alice", []string{"tenant1", "*"}, "report", "read")) {
		t.Error("a tenant's verdict served for *")
	}
}
