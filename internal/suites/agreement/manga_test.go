package agreement

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"

	"gorm.io/gorm"
	"pgregory.net/rapid"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/sekishotest"
)

func TestEveryWayOfAskingAgrees(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		ExecAll(t, db, MangaTables)
		clock := sekishotest.NewClock(worldStart)
		a := asker{t.Context(), db, Start(t, db, sekisho.Config{Operations: MangaOperations, Now: clock.Now}), map[bool]int{}}
		seeded(t, 20, func(t *rapid.T) {
			w := drawWorld(t, nil)
			w.drawEnds(t)
			w.store(t, db, a.authz)
			moveClock := func() { // forwards or back, to an end or to just before one
				clock.Set(worldStart.Add(time.Duration(rapid.IntRange(1, 3).Draw(t, "second"))*time.Second - among[time.Duration](t, 0, 1)))
				w.pass(clock.Now())
			}
			moveClock()
			holds := func(object, action string) func(subject, target string) bool {
				return func(subject, target string) bool { return len(w.matching(subject, target, action, is(object))) > 0 }
			}
			publishes := func(subject, episode string) bool {
				return holds("term", "Publish")(subject, episode) && w.official[w.parents[episode]]
			}
			agree(t, a, w, EditComic, holds("comic", "Edit"))
			agree(t, a, w, EditEpisode, holds("episode", "Edit"))
			moveClock() // what follows asks again for permissions whose lists are remembered
			agree(t, a, w, CreateTerm, publishes)
			moveClock()
			agree(t, a, w, ChangeTerm, func(subject, term string) bool { return publishes(subject, w.parents[term]) })
			agree(t, a, w, EditEpisode.Within("department:1"), func(subject, target string) bool {
				return holds("episode", "Edit")(subject, target) && slices.Contains(w.lineage(target), "department:1")
			})
		})
		if a.verdicts[true] < 100 {
			t.Errorf("the worlds are too one-sided to prove much: %v", a.verdicts)
		}
	})
}

type asker struct {
	ctx      context.Context
	db       *gorm.DB
	authz    *sekisho.Authorizer
	verdicts map[bool]int
}

func agree[T ~int64](t *rapid.T, a asker, w *world, op *sekisho.Operation[T], reference func(subject, target string) bool) {
	kind := op.Kind()
	var ids []T
	who := map[T][]sekisho.Subject{}
	for id := T(1); int(id) <= worldSizes[kind.Name()]; id++ {
		ids, who[id] = append(ids, id), Must(op.WhoCan(a.ctx, a.authz, id))
		for _, subject := range who[id] {
			if !reference(string(subject), kind.Ref(id)) {
				t.Fatalf("%s: WhoCan names %s for %d", op.Name(), subject, id)
			}
		}
	}
	for _, name := range worldNames[:5] {
		subject := sekisho.Subject(name)
		explanation := Must(op.Explain(a.ctx, a.authz, subject, ids...))
		what := Must(sekisho.WhatCan(a.ctx, a.authz, subject, kind, ids...))
		filtered := Must(op.Filter(a.ctx, a.authz, subject, ids...))
		loaded := loadedIDs(a.ctx, a.authz, op, subject, ids)
		var listed, visible, byText []T
		allowed, args, err := op.SQL(a.ctx, a.authz, subject, sekisho.SQLOptions{Alias: "t", LimitHint: len(ids)})
		Must(0, err)
		rows := Must(a.db.Statement.ConnPool.QueryContext(a.ctx, "SELECT t.id FROM "+kind.Name()+"s t WHERE "+allowed, args...))
		for rows.Next() {
			var id T
			Must(0, rows.Scan(&id))
			byText = append(byText, id)
		}
		Must(0, errors.Join(rows.Err(), rows.Close()))
		Must(0, a.db.Table(kind.Name()+"s").Scopes(op.Scope(a.ctx, a.authz, subject)).Order("id").Pluck("id", &listed).Error)
		Must(0, a.authz.Visible(a.ctx, a.db, subject, op).Table(kind.Name()+"s").Order("id").Pluck("id", &visible).Error)

		for i, id := range ids {
			want := reference(name, kind.Ref(id))
			a.verdicts[want]++
			answers := map[string]bool{
				"Can":     Must(op.Can(a.ctx, a.authz, subject, id)),
				"Filter":  slices.Contains(filtered, id),
				"Into":    slices.Contains(loaded, id),
				"Scope":   slices.Contains(listed, id),
				"SQL":     slices.Contains(byText, id),
				"Visible": slices.Contains(visible, id),
				"WhoCan":  slices.Contains(who[id], subject),
				"Explain": explanation.Verdicts[i].Allowed,
			}
			if slices.Contains(MangaOperations, sekisho.AnyOperation(op)) { // WhatCan knows nothing of Within
				answers["WhatCan"] = slices.Contains(what[id], op.Name())
			}
			for way, got := range answers {
				if got != want {
					t.Fatalf("may %s %s %d: %s says %v\n%s", subject, op.Name(), id, way, got, explanation)
				}
			}
			if want {
				checkGrounds(t, w, name, explanation.Verdicts[i])
			}
		}
		if len(listed) != len(filtered) || len(visible) != len(filtered) {
			t.Fatalf("%s: listed %v, visible %v, allowed %v", subject, listed, visible, filtered)
		}
		some := rapid.SliceOfN(rapid.SampledFrom(slices.Concat(ids[:1], filtered, filtered)), 1, 4).Draw(t, "some")
		all := !slices.ContainsFunc(some, func(id T) bool { return !slices.Contains(filtered, id) })
		if got := Must(op.Can(a.ctx, a.authz, subject, some...)); got != all {
			t.Fatalf("may %s %s all of %v: got %v", subject, op.Name(), some, got)
		}
	}
}

// checkGrounds demands that an allow's rows exist, lie in the chain, and lead from the subject to the permission.
func checkGrounds(t *rapid.T, w *world, subject string, v sekisho.Verdict) {
	for _, row := range append(slices.Clone(v.Grants), v.Permission) {
		fields := row.WithoutEnd().Fields()
		stored := slices.ContainsFunc(w.rows, func(other []string) bool { return slices.Equal(fields, other) })
		domain := fields[map[string]int{"p": 2, "g": 3}[row.Type]]
		if !stored || fields[1] != subject || !slices.Contains(v.Chain, domain) {
			t.Fatalf("%v does not belong in %+v", row, v)
		}
		subject = fields[2]
	}
}
