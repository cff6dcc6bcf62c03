package authzen_test

import (
	"strings"
	"testing"
	"time"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/authzen"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/middleware"
	"github.com/sekisho-go/sekisho/sekishotest"
)

func TestEveryEndpointStopsAtAGrantsEnd(t *testing.T) {
	db, clock := testdb.SQLite(t), sekishotest.NewClock(time.Date(2030, time.April, 14, 23, 59, 59, 0, time.UTC))
	seed(t, db)
	authz := sekishotest.New(t, db, sekisho.Config{Operations: operations, Now: clock.Now}, policy+"g, user:20, editor, comic:2, until=2030-04-14")
	s := mount(t, authz, middleware.Config{}, authzen.Config{})
	for _, want := range []bool{true, false} {
		for _, c := range []struct{ endpoint, body, allowed string }{
			{"evaluation", obj(user("20"), act("comic.read"), res("comic", "2")), "true"},
			{"evaluations", obj(user("20"), act("comic.read"), items(obj(res("comic", "2")))), "true"},
			{"search/resource", obj(user("20"), act("comic.read"), anyOf("comic")), `"2"`},
			{"search/subject", obj(`"subject":{"type":"user"}`, act("comic.read"), res("comic", "2")), `"20"`},
			{"search/action", obj(user("20"), res("comic", "2")), "comic.read"},
		} {
			if got := s.ok(c.endpoint, c.body); strings.Contains(got, c.allowed) != want {
				t.Errorf("%s at %v: got %s", c.endpoint, clock.Now(), got)
			}
		}
		clock.Advance(time.Second)
	}
}
