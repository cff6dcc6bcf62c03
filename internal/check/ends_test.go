package check_test

import (
	"bytes"
	"context"
	"errors"
	"log/slog"
	"slices"
	"strings"
	"testing"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/base/ending"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/sekishotest"
)

func TestAGrantStopsAtItsEndOnEveryInstance(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		ctx, clock := t.Context(), sekishotest.NewClock(TheEnd.Add(-time.Nanosecond))
		writer := Manga(t, db, sekisho.Config{Now: clock.Now})
		other := Start(t, db, sekisho.Config{Operations: MangaOperations, Now: clock.Now})
		revision := Apply(t, writer, Adding(Freelance.Until(TheEnd)))
		stale := Start(t, db, sekisho.Config{Operations: MangaOperations, Now: clock.Now, AllowStale: time.Hour})

		var asks []func(want bool)
		for _, authz := range []*sekisho.Authorizer{writer, other, stale} {
			// These are all made before the end.
			scoped := db.Table("episodes").Scopes(EditEpisode.Scope(ctx, authz, "user:20")).Session(&gorm.Session{})
			visible := authz.Visible(ctx, db, "user:20", EditEpisode).Table("episodes").Session(&gorm.Session{})
			inner := db.Table("episodes").Select("id").Scopes(EditEpisode.Scope(ctx, authz, "user:20"))
			outer := db.Table("terms").Where("episode_id IN (?)", inner).Session(&gorm.Session{})
			asks = append(asks, func(want bool) {
				t.Helper()
				Expect(t, want, EditEpisode, authz, "user:20", 11, 12)
				for i, list := range []*gorm.DB{scoped, visible, outer} {
					var ids []int64
					if Must(0, list.Pluck("id", &ids).Error); len(ids) > 0 != want {
						t.Errorf("list %d has %v at %v", i, ids, clock.Now())
					}
				}
				if who := Must(EditEpisode.WhoCan(ctx, authz, 11)); slices.Contains(who, "user:20") != want {
					t.Errorf("who-can has %v at %v", who, clock.Now())
				}
				shadow := new(sekisho.Shadow{Timeout: time.Minute})
				old := func(context.Context, sekisho.Subject, []EpisodeID) (bool, error) { return want, nil }
				Expect(t, want, EditEpisode.Shadowed(shadow, old), authz, "user:20", 11)
				if agreed, _, _ := shadow.Counts(); agreed != 1 {
					t.Errorf("the shadow disagrees at %v", clock.Now())
				}
			})
		}
		for _, now := range []time.Time{TheEnd.Add(-time.Nanosecond), TheEnd, TheEnd.Add(-time.Hour), TheEnd.Add(time.Hour)} {
			clock.Set(now)
			for _, ask := range asks {
				ask(now.Before(TheEnd))
			}
		}
		if now := Must(writer.Adapter().Revision(ctx)); now.Number != revision {
			t.Errorf("an end made revision %d", now.Number)
		}

		clock.Set(TheEnd)
		Must(0, writer.Transaction(ctx, func(_ *gorm.DB, authz *sekisho.Authorizer) error {
			Expect(t, Deny, EditEpisode, authz, "user:20", 11)
			Apply(t, authz, Adding(Freelance.Until(TheEnd.Add(time.Second))))
			Expect(t, Allow, EditEpisode, authz, "user:20", 11)
			clock.Advance(time.Second)
			Expect(t, Deny, EditEpisode, authz, "user:20", 11)
			return nil
		}))
		Apply(t, writer, Adding(Freelance))
		Expect(t, Allow, EditEpisode, other, "user:20", 11)
		for _, change := range []sekisho.Change{{Remove: []sekisho.Row{Freelance}}, {Purge: []string{"user:20"}}, {Purge: []string{"team:temps"}}} {
			Apply(t, writer, Adding(Freelance.Until(TheEnd.AddDate(1, 0, 0))))
			if slices.Contains(change.Purge, "team:temps") {
				Apply(t, writer, sekisho.Change{Remove: []sekisho.Row{Freelance}, Add: []sekisho.Row{sekisho.Grant("user:20", "team:temps", "*").Until(TheEnd.AddDate(1, 0, 0))}})
			}
			Apply(t, writer, change)
			Apply(t, writer, Adding(sekisho.Grant("team:temps", "editor", "*"))) // a namesake
			Expect(t, Deny, EditEpisode, other, "user:20", 11)
		}
	})
}

func TestApplyRefusesAnEndThatCannotHold(t *testing.T) {
	authz := Manga(t, testdb.SQLite(t), sekisho.Config{Now: sekishotest.NewClock(TheEnd).Now})
	later := TheEnd.Add(time.Hour)
	for row, cause := range map[sekisho.Row]string{
		Freelance.Until(time.Time{}):                                                 "its end has passed",
		Freelance.Until(TheEnd):                                                      "its end has passed",
		Freelance.Until(TheEnd.Add(time.Second - 1)):                                 "its end has passed",
		sekisho.Permission("editor", "*", "comic", "Edit").Until(later):              "only a grant can end",
		sekisho.Grant("user:20", "editor", "comic:01").Until(later):                  "comic:01",
		sekisho.Grant("user:20", Freelance.Until(later).Values[1], "*"):              "control character",
		sekisho.Grant("user:20", Freelance.Until(later).Values[1], "*").Until(later): "control character",
	} {
		if _, err := authz.Apply(t.Context(), Adding(row)); !errors.Is(err, sekisho.ErrInvalid) || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: got %v, want %q", row, err, cause)
		}
	}
}

func TestACheckReadsNoClockUnlessAGrantEnds(t *testing.T) {
	reads := 0
	authz := Manga(t, testdb.SQLite(t), sekisho.Config{Now: func() time.Time { reads++; return time.Now() }})
	for _, step := range []struct {
		change sekisho.Change
		want   int
	}{{sekisho.Change{}, 0}, {Adding(Freelance.Until(TheEnd)), 1}, {Adding(Freelance), 0}} {
		Apply(t, authz, step.change)
		reads = 0
		if Expect(t, Allow, EditEpisode, authz, "user:7", 11, 12); reads != step.want {
			t.Errorf("after %v, the clock was read %d times", step.change.Add, reads)
		}
	}
}

func TestAGrantEndsUnderAnyModel(t *testing.T) {
	for name, c := range map[string]struct {
		model, lasting, ending string
		bans                   bool
	}{
		"a ban":          {DenyModel, "p, ann, *, report, read, allow\np, banned, *, report, read, deny", "g, ann, banned, *", true},
		"a negated role": {ModelWith("m = ", `m = !g(r.sub, "banned", "*") && `), "p, ann, *, report, read", "g, ann, banned, *", true},
		"a rule":         {ModelWith("r.obj == p.obj", "eval(p.obj)"), `p, reader, *, r.obj == "report", read`, "g, ann, reader, *", false},
		"objects in groups": {
			ModelWith("g = _, _, _", "g = _, _, _\ng2 = _, _", "r.obj == p.obj", "g2(r.obj, p.obj)"), "p, ann, *, papers, read", "g2, report, papers", false,
		},
	} {
		t.Run(name, func(t *testing.T) {
			var log bytes.Buffer
			clock := sekishotest.NewClock(TheEnd.Add(-time.Second))
			authz := Start(t, testdb.SQLite(t), sekisho.Config{Model: c.model, Now: clock.Now, Logger: slog.New(slog.NewTextHandler(&log, nil))})
			Apply(t, authz, Adding(append(RowsOf(c.lasting), RowsOf(c.ending)[0].Until(TheEnd))...))
			for _, want := range []bool{!c.bans, c.bans} {
				if got := Must(authz.Enforce(t.Context(), "ann", "north", "report", "read")); got != want {
					t.Errorf("got %v at %v", got, clock.Now())
				}
				clock.Advance(time.Second)
			}
			if c.bans && !strings.Contains(log.String(), "does not enforce such a ban") {
				t.Errorf("the log has no warning: %s", &log)
			}
		})
	}
}

func TestAMalformedEndIsABadRow(t *testing.T) {
	db := testdb.SQLite(t)
	var log bytes.Buffer
	authz := Manga(t, db, sekisho.Config{Logger: slog.New(slog.NewTextHandler(&log, nil))})
	malformed := [][2]string{ // v3 and v4
		{"", ""}, {"editor", ""}, {"9000-04-15T00:00:00Zeditor", ""}, {"9000-04-32T00:00:00Z editor", ""}, {"0001-04-15T00:00:00Z editor", ""},
		{"9000-04-15T00:00:00+09:00 editor", ""}, {"9000-04-15T00:00:00Z " + ending.Marker, ""}, {"", "9000-04-15T00:00:00Z editor"},
	}
	for _, spare := range malformed {
		Must(0, db.Exec("INSERT INTO casbin_rule (ptype, v0, v1, v2, v3, v4) VALUES ('g', 'user:20', ?, '*', ?, ?)", ending.Marker, spare[0], spare[1]).Error)
	}
	Must(0, authz.Compare(t.Context()))
	if Expect(t, Deny, EditEpisode, authz, "user:20", 11); strings.Count(log.String(), "no end can be read") != len(malformed) {
		t.Errorf("the log has %s", &log)
	}
}
