package editor

import (
	"fmt"
	"maps"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

// newRoster is a world on 1 May 2030, whose table of shifts makes people nurses in ward 1 or 2.
func newRoster(t *testing.T) *world {
	w, ward := &world{t: t, db: testdb.SQLite(t)}, matcher.Domain[int64]("ward", "wards")
	w.sql(`CREATE TABLE wards (id BIGINT PRIMARY KEY)
		INSERT INTO wards VALUES (1), (2)
		CREATE TABLE shifts (user_id BIGINT, ward_id BIGINT, starts_at DATETIME, ends_at DATETIME)`)
	w.start(sekisho.Config{
		Now:         func() time.Time { return time.Date(2030, time.May, 1, 12, 0, 0, 0, time.UTC) },
		Kinds:       []matcher.AnyKind{ward},
		TableGrants: []matcher.TableGrant{matcher.Table("shifts").User("user_id").On(ward, "ward_id").Role("nurse").From("starts_at").Until("ends_at")},
	})
	w.reset(parse(rootRow + "\np, nurse, *, chart, Read"))
	return w
}

// shift adds a row in ward 1, between two days of May.
func (w *world) shift(user, from, until int) {
	w.sql(fmt.Sprintf("INSERT INTO shifts VALUES (%d, 1, '2030-05-%02d', '2030-05-%02d')", user, from, until))
}

// wantEnds compares the days of May on each nurse's lines in ward 1, and whether the review calls itself incomplete.
func (w *world) wantEnds(want map[string][]int, incomplete bool) {
	w.t.Helper()
	review, err := w.Access(w.t.Context(), root, AccessQuery{Domain: "ward:1"}, Page{Limit: 100})
	must(w.t, err)
	got := map[string][]int{}
	for _, line := range review.Items {
		if name := line.Holder.Name; name != root {
			got[name] = append(got[name], line.Until.Day())
		}
	}
	if !maps.EqualFunc(got, want, func(a, b []int) bool { return cmp.Equal(a, b) }) || len(review.TooMany) > 0 != incomplete {
		w.t.Errorf("got the ends %v with too many in %q, want %v and incomplete: %t", got, review.TooMany, want, incomplete)
	}
}

func TestAReviewLeavesOutARowWhoseStartIsNoTime(t *testing.T) {
	w := newRoster(t)
	w.shift(1, 1, 5)
	w.sql("INSERT INTO shifts VALUES (1, 1, 'soon', '2030-05-20'), (2, 1, '', '2030-05-20'), (3, 1, 1700000000, '2030-05-20')")
	w.wantEnds(map[string][]int{"user:1": {5}}, false)
}

func TestATableCanRenewAPolicyRow(t *testing.T) {
	w := newRoster(t)
	for user := 1; user <= 4; user++ {
		grant := sekisho.Grant(sekisho.User(user), "nurse", "ward:1").Until(time.Date(2030, time.May, 10, 0, 0, 0, 0, time.UTC))
		_, err := w.authz.Apply(t.Context(), sekisho.Change{Add: []sekisho.Row{grant}})
		must(t, err)
	}
	w.shift(1, 10, 20)
	w.shift(2, 11, 20) // after a gap
	w.shift(3, 1, 3)   // the policy row bridges these two
	w.shift(3, 8, 20)
	w.shift(4, 1, 20) // which has a line of its own
	w.wantEnds(map[string][]int{"user:1": {20}, "user:2": {10}, "user:3": {20, 3}, "user:4": {10, 20}}, false)
}

func TestRowsThatHaveYetToBeginCrowdNobodyOutOfAReview(t *testing.T) {
	w := newRoster(t)
	w.readLimit = 4
	for user := 11; user < 20; user++ {
		w.shift(user, 15, 16)
	}
	w.shift(1, 1, 5)
	w.shift(2, 1, 5)
	w.shift(2, 5, 9)
	w.wantEnds(map[string][]int{"user:1": {5}, "user:2": {9}}, false)

	for day := 20; day < 25; day++ { // too many to be sure of the renewals
		w.shift(2, day, day+1)
	}
	w.wantEnds(map[string][]int{"user:1": {5}, "user:2": {9}}, true)
}
