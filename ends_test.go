package sekisho_test

import (
	"bytes"
	"context"
	"errors"
	"log/slog"
	"path"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/casbin/casbin/v2"
	"github.com/casbin/casbin/v2/model"
	"github.com/casbin/casbin/v2/persist"
	"github.com/casbin/casbin/v2/rbac"
	"github.com/casbin/casbin/v2/util"
	gormadapter "github.com/casbin/gorm-adapter/v3"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/base/ending"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
	"github.com/sekisho-go/sekisho/sekishotest"
)

var (
	freelance = sekisho.Grant("user:20", "editor", "comic:1")
	theEnd    = time.Date(9000, time.April, 15, 0, 0, 0, 0, time.UTC)
)

func adding(rows ...sekisho.Row) sekisho.Change { return sekisho.Change{Add: rows} }

func TestAGrantStopsAtItsEndOnEveryInstance(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		ctx, clock := t.Context(), sekishotest.NewClock(theEnd.Add(-time.Nanosecond))
		writer := manga(t, db, sekisho.Config{Now: clock.Now})
		other := start(t, db, sekisho.Config{Operations: mangaOperations, Now: clock.Now})
		revision := apply(t, writer, adding(freelance.Until(theEnd)))
		stale := start(t, db, sekisho.Config{Operations: mangaOperations, Now: clock.Now, AllowStale: time.Hour})

		var asks []func(want bool)
		for _, authz := range []*sekisho.Authorizer{writer, other, stale} {
			// These are all made before the end.
			scoped := db.Table("episodes").Scopes(editEpisode.Scope(ctx, authz, "user:20")).Session(&gorm.Session{})
			visible := authz.Visible(ctx, db, "user:20", editEpisode).Table("episodes").Session(&gorm.Session{})
			inner := db.Table("episodes").Select("id").Scopes(editEpisode.Scope(ctx, authz, "user:20"))
			outer := db.Table("terms").Where("episode_id IN (?)", inner).Session(&gorm.Session{})
			asks = append(asks, func(want bool) {
				t.Helper()
				expect(t, want, editEpisode, authz, "user:20", 11, 12)
				for i, list := range []*gorm.DB{scoped, visible, outer} {
					var ids []int64
					if must(0, list.Pluck("id", &ids).Error); len(ids) > 0 != want {
						t.Errorf("list %d has %v at %v", i, ids, clock.Now())
					}
				}
				if who := must(editEpisode.WhoCan(ctx, authz, 11)); slices.Contains(who, "user:20") != want {
					t.Errorf("who-can has %v at %v", who, clock.Now())
				}
				shadow := new(sekisho.Shadow{Timeout: time.Minute})
				old := func(context.Context, sekisho.Subject, []episodeID) (bool, error) { return want, nil }
				expect(t, want, editEpisode.Shadowed(shadow, old), authz, "user:20", 11)
				if agreed, _, _ := shadow.Counts(); agreed != 1 {
					t.Errorf("the shadow disagrees at %v", clock.Now())
				}
			})
		}
		for _, now := range []time.Time{theEnd.Add(-time.Nanosecond), theEnd, theEnd.Add(-time.Hour), theEnd.Add(time.Hour)} {
			clock.Set(now)
			for _, ask := range asks {
				ask(now.Before(theEnd))
			}
		}
		if now := must(writer.Adapter().Revision(ctx)); now.Number != revision {
			t.Errorf("an end made revision %d", now.Number)
		}

		clock.Set(theEnd)
		must(0, writer.Transaction(ctx, func(_ *gorm.DB, authz *sekisho.Authorizer) error {
			expect(t, deny, editEpisode, authz, "user:20", 11)
			apply(t, authz, adding(freelance.Until(theEnd.Add(time.Second))))
			expect(t, allow, editEpisode, authz, "user:20", 11)
			clock.Advance(time.Second)
			expect(t, deny, editEpisode, authz, "user:20", 11)
			return nil
		}))
		apply(t, writer, adding(freelance))
		expect(t, allow, editEpisode, other, "user:20", 11)
		for _, change := range []sekisho.Change{{Remove: []sekisho.Row{freelance}}, {Purge: []string{"user:20"}}, {Purge: []string{"team:temps"}}} {
			apply(t, writer, adding(freelance.Until(theEnd.AddDate(1, 0, 0))))
			if slices.Contains(change.Purge, "team:temps") {
				apply(t, writer, sekisho.Change{Remove: []sekisho.Row{freelance}, Add: []sekisho.Row{sekisho.Grant("user:20", "team:temps", "*").Until(theEnd.AddDate(1, 0, 0))}})
			}
			apply(t, writer, change)
			apply(t, writer, adding(sekisho.Grant("team:temps", "editor", "*"))) // a namesake
			expect(t, deny, editEpisode, other, "user:20", 11)
		}
	})
}

func TestAnExplanationTellsOfEnds(t *testing.T) {
	clock := sekishotest.NewClock(theEnd.Add(-time.Hour))
	authz := manga(t, testdb.SQLite(t), sekisho.Config{Now: clock.Now})
	apply(t, authz, adding(freelance.Until(theEnd)))
	const grant = "g, user:20, editor, comic:1 (until 9000-04-15T00:00:00Z)"
	for _, want := range []string{"\n    " + grant + "\n", "here, since a grant has ended: " + grant} {
		if got := must(editEpisode.Explain(t.Context(), authz, "user:20", 11)).String(); !strings.Contains(got, want) {
			t.Errorf("got %q", got)
		}
		clock.Advance(time.Hour)
	}
	if got := must(editEpisode.Explain(t.Context(), authz, "user:20", 21)).String(); strings.Contains(got, "ended") {
		t.Errorf("the grant never gave this, but got %q", got)
	}
}

func TestApplyRefusesAnEndThatCannotHold(t *testing.T) {
	authz := manga(t, testdb.SQLite(t), sekisho.Config{Now: sekishotest.NewClock(theEnd).Now})
	later := theEnd.Add(time.Hour)
	for row, cause := range map[sekisho.Row]string{
		freelance.Until(theEnd):                                                      "its end has passed",
		freelance.Until(theEnd.Add(time.Second - 1)):                                 "its end has passed",
		sekisho.Permission("editor", "*", "comic", "Edit").Until(later):              "only a grant can end",
		sekisho.Grant("user:20", "editor", "comic:01").Until(later):                  "comic:01",
		sekisho.Grant("user:20", freelance.Until(later).Values[1], "*"):              "control character",
		sekisho.Grant("user:20", freelance.Until(later).Values[1], "*").Until(later): "control character",
	} {
		if _, err := authz.Apply(t.Context(), adding(row)); !errors.Is(err, sekisho.ErrInvalid) || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: got %v, want %q", row, err, cause)
		}
	}
}

func TestACheckReadsNoClockUnlessAGrantEnds(t *testing.T) {
	reads := 0
	authz := manga(t, testdb.SQLite(t), sekisho.Config{Now: func() time.Time { reads++; return time.Now() }})
	for _, step := range []struct {
		change sekisho.Change
		want   int
	}{{sekisho.Change{}, 0}, {adding(freelance.Until(theEnd)), 1}, {adding(freelance), 0}} {
		apply(t, authz, step.change)
		reads = 0
		if expect(t, allow, editEpisode, authz, "user:7", 11, 12); reads != step.want {
			t.Errorf("after %v, the clock was read %d times", step.change.Add, reads)
		}
	}
}

func TestAGrantEndsUnderAnyModel(t *testing.T) {
	for name, c := range map[string]struct {
		model, lasting, ending string
		bans                   bool
	}{
		"a ban":          {denyModel, "p, ann, *, report, read, allow\np, banned, *, report, read, deny", "g, ann, banned, *", true},
		"a negated role": {modelWith("m = ", `m = !g(r.sub, "banned", "*") && `), "p, ann, *, report, read", "g, ann, banned, *", true},
		"a rule":         {modelWith("r.obj == p.obj", "eval(p.obj)"), `p, reader, *, r.obj == "report", read`, "g, ann, reader, *", false},
		"objects in groups": {
			modelWith("g = _, _, _", "g = _, _, _\ng2 = _, _", "r.obj == p.obj", "g2(r.obj, p.obj)"), "p, ann, *, papers, read", "g2, report, papers", false,
		},
	} {
		t.Run(name, func(t *testing.T) {
			var log bytes.Buffer
			clock := sekishotest.NewClock(theEnd.Add(-time.Second))
			authz := start(t, testdb.SQLite(t), sekisho.Config{Model: c.model, Now: clock.Now, Logger: slog.New(slog.NewTextHandler(&log, nil))})
			apply(t, authz, adding(append(rowsOf(c.lasting), rowsOf(c.ending)[0].Until(theEnd))...))
			for _, want := range []bool{!c.bans, c.bans} {
				if got := must(authz.Enforce(t.Context(), "ann", "north", "report", "read")); got != want {
					t.Errorf("got %v at %v", got, clock.Now())
				}
				clock.Advance(time.Second)
			}
			if c.bans && !strings.Contains(log.String(), "do not enforce such a ban") {
				t.Errorf("the log has no warning: %s", &log)
			}
		})
	}
}

func TestAMalformedEndIsABadRow(t *testing.T) {
	db := testdb.SQLite(t)
	var log bytes.Buffer
	authz := manga(t, db, sekisho.Config{Logger: slog.New(slog.NewTextHandler(&log, nil))})
	stored := freelance.Until(theEnd).Values[1]
	replaced := func(old, with string) string { return strings.Replace(stored, ending.Tail(old), ending.Tail(with), 1) }
	malformed := []string{stored[:len(stored)-1], replaced("0415", "0432"), replaced("9000", "0001"), "\x1feditor", stored + "x", stored + "\x1f", stored + "xy\x1f"}
	for _, role := range malformed {
		must(0, db.Exec("INSERT INTO casbin_rule (ptype, v0, v1, v2) VALUES ('g', 'user:20', ?, '*')", role).Error)
	}
	must(0, authz.Compare(t.Context()))
	if expect(t, deny, editEpisode, authz, "user:20", 11); strings.Count(log.String(), "no end can be read") != len(malformed) {
		t.Errorf("the log has %s", &log)
	}
}

func TestPlainCasbinNeverAllowsByAnEndingGrant(t *testing.T) {
	for _, dialect := range testdb.Dialects() {
		t.Run(dialect, func(t *testing.T) {
			url := testdb.URL(t, dialect)
			if dialect == "sqlite" { // gorm-adapter's SavePolicy writes on a second connection while a transaction is open
				url += map[bool]string{true: "&", false: "?"}[strings.Contains(url, "?")] + "_txlock=deferred"
			}
			ctx, db, clock := t.Context(), testdb.Open(t, url), sekishotest.NewClock(theEnd.Add(-time.Second))
			authz := manga(t, db, sekisho.Config{Now: clock.Now})
			apply(t, authz, adding(freelance.Until(theEnd)))

			open := func(store persist.Adapter) *casbin.Enforcer {
				e := must(casbin.NewEnforcer(must(model.NewModelFromString(sekisho.DefaultModel())), store))
				must(0, matcher.Register(ctx, e, db, episode))
				if must(e.Enforce("user:20", "episode:11", "episode", "Edit")) || !must(e.Enforce("user:7", "episode:11", "episode", "Edit")) {
					t.Errorf("an enforcer on %T is wrong", store)
				}
				return e
			}
			theirs := must(gormadapter.NewAdapterByDB(db))
			moved := open(theirs)
			moved.SetAdapter(authz.Adapter())
			for _, e := range []*casbin.Enforcer{moved, open(authz.Adapter()), open(theirs)} {
				must(0, errors.Join(e.SavePolicy(), authz.Compare(ctx)))
				clock.Set(theEnd.Add(-time.Second))
				expect(t, allow, editEpisode, authz, "user:20", 11)
				clock.Set(theEnd)
				expect(t, deny, editEpisode, authz, "user:20", 11)
			}

			clock.Set(theEnd.Add(-time.Second))
			must(open(theirs).DeleteUser("user:20"))
			must(0, authz.Compare(ctx))
			expect(t, deny, editEpisode, authz, "user:20", 11)
		})
	}
}

func TestNoPatternForARoleMatchesItsEndingGrant(t *testing.T) {
	glob := func(name, pattern string) bool { return must(path.Match(pattern, name)) }
	for _, c := range []struct {
		match   rbac.MatchingFunc
		pattern string
	}{
		{util.RegexMatch, "editor"}, {util.RegexMatch, "edit.*"}, {util.RegexMatch, "(admin|or)$"}, {util.RegexMatch, "[a-z]{5}"},
		{glob, "*dit*"}, {glob, "*tor"}, {util.KeyMatch, "edi*"},
	} {
		db := testdb.SQLite(t)
		authz := manga(t, db, sekisho.Config{})
		apply(t, authz, adding(freelance.Until(theEnd), sekisho.Grant("user:21", "editor", "comic:1"),
			sekisho.Permission(c.pattern, "*", "episode", "Print"), sekisho.Permission("00", "*", "episode", "Print")))
		e := must(casbin.NewEnforcer(must(model.NewModelFromString(sekisho.DefaultModel())), must(gormadapter.NewAdapterByDB(db))))
		e.AddNamedMatchingFunc("g", c.pattern, c.match)
		must(0, errors.Join(e.BuildRoleLinks(), matcher.Register(t.Context(), e, db, episode)))
		for subject, want := range map[string]bool{"user:20": false, "user:21": true} {
			if got := must(e.Enforce(subject, "episode:11", "episode", "Print")); got != want {
				t.Errorf("under the pattern %s, %s gets %v", c.pattern, subject, got)
			}
		}
	}
}
