package authzen_test

import (
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/sekisho-go/sekisho/authzen"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

func TestItemsInheritOrReplaceWholeParts(t *testing.T) {
	s := newService(t, authzen.Config{})
	s.wantBody("evaluations", obj(user("7"), change("comic.update", `{"official":true}`), res("comic", "1"), items(
		`{}`,
		obj(user("8")),
		obj(user("8"), res("comic", "2")),
		obj(act("comic.update")), // the default's properties go with the default
		obj(`"subject":null`, act("episode.read"), res("episode", "11"), `"context":{"a":1}`),
	)), obj(items(no, yes, no, yes, yes)))
}

func TestABatchWithNoItemsIsOneEvaluation(t *testing.T) {
	s := newService(t, authzen.Config{})
	s.wantBody("evaluations", obj(user("7"), act("comic.read"), res("comic", "1")), yes)
	s.wantBody("evaluations", obj(user("7"), act("comic.read"), res("comic", "2"), items()), no)
}

func TestSemanticsEndTheAnswerWhereTheyShould(t *testing.T) {
	s := newService(t, authzen.Config{})
	allowed, denied, broken := obj(res("episode", "11")), obj(res("episode", "21")), obj(anyOf("episode"))
	const failed = `{"decision":false,"context":{"error":{"status":400,"message":"resource.id is required"}}}`
	for _, c := range []struct {
		semantic   string
		asked, got string
	}{
		{`null`, items(allowed, denied, allowed), items(yes, no, yes)},
		{`"execute_all"`, items(denied, broken, allowed), items(no, failed, yes)},
		{`"deny_on_first_deny"`, items(allowed, denied, allowed), items(yes, no)},
		{`"deny_on_first_deny"`, items(allowed, broken, allowed), items(yes, failed)},
		{`"deny_on_first_deny"`, items(allowed, allowed), items(yes, yes)},
		{`"permit_on_first_permit"`, items(denied, broken, allowed, denied), items(no, failed, yes)},
		{`"permit_on_first_permit"`, items(denied, denied), items(no, no)},
	} {
		options := `"options":{"evaluations_semantic":` + c.semantic + `}`
		s.wantBody("evaluations", obj(user("7"), act("episode.read"), res("episode", "11"), options, c.asked), obj(c.got))
	}
}

func TestABadItemFailsAloneAndKeepsItsPlace(t *testing.T) {
	s := newService(t, authzen.Config{})
	bad := []string{
		obj(`"subject":{"type":"team","id":"night"}`),
		obj(`"subject":7`),
		obj(act("Edit")),
		obj(res("comic", "01")),
		obj(res("episode", "11")),
		obj(change("comic.update", `{"nonsense":1}`)),
		obj(change("comic.update", `{"department_id":"x"}`)),
	}
	var list []string
	for _, item := range bad {
		list = append(list, item, "{}")
	}
	got := decode[struct {
		Evaluations []struct {
			Decision bool
			Context  struct{ Error struct{ Status int } }
		}
	}](t, s.ok("evaluations", obj(user("9"), act("comic.read"), res("comic", "1"), items(list...)))).Evaluations
	if len(got) != len(list) {
		t.Fatalf("got %d answers for %d items", len(got), len(list))
	}
	for i, answer := range got {
		if good := list[i] == "{}"; answer.Decision != good || (answer.Context.Error.Status == http.StatusBadRequest) == good {
			t.Errorf("%s: got %+v", list[i], answer)
		}
	}
}

func TestABatchThatIsWrongAsAWholeIsRefused(t *testing.T) {
	s := newService(t, authzen.Config{MaxEvaluations: 2})
	good := obj(res("comic", "1"))
	for _, c := range []struct {
		rest   string
		status int
		cause  string
	}{
		{items(good, "null"), 400, "evaluations[1] must be an object"},
		{`"evaluations":{}`, 400, "must be an array"},
		{items(good) + `,"resource":"x"`, 400, "resource must be an object"},
		{items(good) + `,"options":[]`, 400, "options must be an object"},
		{items(good) + `,"options":{"evaluations_semantic":"any"}`, 400, "evaluations_semantic"},
		{items(good) + `,"options":{"evaluations_semantic":{}}`, 400, "evaluations_semantic"},
		{items(good, good, good), 413, "3 evaluations, and the limit is 2"},
	} {
		s.wantRefusal("evaluations", obj(user("7"), act("comic.read"), c.rest), c.status, c.cause)
	}
	s.wantBody("evaluations", obj(user("7"), act("comic.read"), items(good, good)), obj(items(yes, yes)))
}

func TestALongDefaultIsNotEchoedByEveryItem(t *testing.T) {
	s := newService(t, authzen.Config{})
	long := change("comic.update", `{"`+strings.Repeat("x", 100_000)+`":1}`)
	list := strings.Split(strings.Repeat("{} ", 99)+"{}", " ")
	if got := s.ok("evaluations", obj(user("7"), long, res("comic", "1"), items(list...))); len(got) > 100*500 {
		t.Errorf("the answer has %d bytes", len(got))
	}
}

func TestABatchCostsOneQueryForEachKind(t *testing.T) {
	for _, dialect := range testdb.Dialects() {
		t.Run(dialect, func(t *testing.T) {
			db, counter := testdb.Counted(t, testdb.URL(t, dialect))
			s := newServiceOn(t, db, authzen.Config{AllowBareActions: true})
			episodeActions := []string{act("episode.read"), act("episode.update"), act("free_viewing_term.create"), act("Edit")}
			comicActions := []string{act("comic.read"), change("comic.update", `{"official":true}`)}
			var episodes, comics, moves []string
			for i := range 300 {
				who, id := user(strconv.Itoa(5+i%5)), strconv.Itoa(i)
				episodes = append(episodes, obj(who, episodeActions[i%4], res("episode", id)))
				comics = append(comics, obj(who, comicActions[i%2], res("comic", id)))
				moves = append(moves, obj(who, change("comic.update", fmt.Sprintf(`{"department_id":%d}`, i%7)), res("comic", id)))
			}
			const caller = 1 // the check on the caller reads the revision
			for _, c := range []struct {
				name    string
				list    []string
				queries int
			}{
				{"one episode", episodes[:1], 1},
				{"episodes", episodes, 1},
				{"episodes and comics", append(episodes[:300:300], comics...), 2},
				{"a move", moves[1:2], 2},
				{"those, and moves to departments, of which 0 takes a query to tell from none", append(append(episodes[:300:300], comics...), moves...), 4},
			} {
				counter.Reset()
				got := s.ok("evaluations", obj(items(c.list...)))
				if queries := counter.Queries(); queries != caller+c.queries {
					t.Errorf("%s: %d items took %d queries, want %d", c.name, len(c.list), queries, caller+c.queries)
				}
				if answers := strings.Count(got, yes) + strings.Count(got, no); answers != len(c.list) {
					t.Errorf("%s: %d of %d items were decided", c.name, answers, len(c.list))
				}
			}
		})
	}
}
