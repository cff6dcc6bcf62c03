package main

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/sekisho-go/sekisho/internal/testdb"
)

func TestTermsAreWrittenForAllTheirIDsOrNone(t *testing.T) {
	eachDemo(t, func(d *demo) {
		const post, stored = "POST free-viewing-terms", "SELECT episode_id FROM free_viewing_terms ORDER BY id"
		for body, status := range map[string]int{
			terms("[11,21]"): 403, terms("[11,999]"): 403, terms("[]"): 400, terms("null"): 400, "{" + april + "}": 400, "{}": 400, "": 400,
			terms(`[11],"EPISODE_IDS":[21]`): 400, terms(`[21],"episode_ids":[11]`): 400, `{"episode_ids":[11]}`: 400,
			`{"episode_ids":[21],"starts_at":"2031-01-02T00:00:00Z","ends_at":"2031-01-02T08:59:59+09:00"}`: 400,
			`{"episode_ids":[11],"starts_at":"2031-01-02","ends_at":"2031-01-03T00:00:00Z"}`:                400,
			`{"episode_ids":[11],"starts_at":"0001-01-01T00:00:00Z","ends_at":"2031-01-03T00:00:00Z"}`:      400,
			`{"episode_ids":[11],"starts_at":"2031-01-03T00:00:00Z","ends_at":"9999-12-31T23:00:00-09:00"}`: 400,
			terms("[" + strings.Repeat("11,", 10_000) + "11]"):                                              413,
			terms("[11]") + strings.Repeat(" ", 2<<20):                                                      413,
		} {
			d.expect("7", post, body, status, "")
			d.expect("", post, body[:min(len(body), 200)], 401, "")
		}
		d.expect("7", post+"?episode_ids=11", terms("[21]"), 403, "")
		d.expect("9", post, terms("[11]"), 403, "")
		d.stores(stored, "[11 21]")

		const times = `"starts_at":"2031-04-01T00:00:00Z","ends_at":"2031-04-08T00:00:00.25Z"`
		created := `{"items":[{"id":3,"episode_id":12,` + times + `},{"id":4,"episode_id":13,` + times + `}]}`
		d.expect("7", post+"?episode_ids=21", terms(`[12,"13","12"]`), 201, created)
		d.expect("7", "GET free-viewing-terms?after=2", "", 200, created)

		d.expect("7", "PATCH free-viewing-terms/2", "{"+april+"}", 403, "")
		d.expect("7", "PATCH free-viewing-terms/1", `{"episode_id":21,`+april+"}", 400, "episode_id")
		d.expect("7", "PATCH free-viewing-terms/2", `{"starts_at":"2031-01-02T00:00:00Z","ends_at":"2031-01-01T00:00:00Z"}`, 400, "ends before it starts")
		d.expect("7", "PATCH free-viewing-terms/1", "{"+april+"}", 200, `{"id":1,"episode_id":11,`+times+"}")

		for query, status := range map[string]int{"": 400, "?id=": 400, "?id=1,3": 400, "?id=1&id=2": 403, "?id=1&id=999": 403} {
			d.expect("7", "DELETE free-viewing-terms"+query, "", status, "")
		}
		d.expect("7", "DELETE free-viewing-terms?id=1", `{"id":2}`, 400, "ambiguous")
		d.expect("7", "DELETE free-viewing-terms?id=1&id=4&id=1", "", 204, "")
		d.stores(stored, "[21 12]")

		d.expect("6", "PATCH comics/1", `{"official":false}`, 200, "")
		d.expect("1", "PATCH free-viewing-terms/3", "{"+april+"}", 403, "")
		d.expect("1", "DELETE free-viewing-terms?id=3", "", 403, "")
	})
}

func TestTheMostIDsThatTheLimitAllowsAreWritten(t *testing.T) {
	eachDemo(t, func(d *demo) {
		var rows, episodes, created []string
		for i := range 10_000 {
			rows = append(rows, fmt.Sprintf("(%d, 1)", 100+i))
			episodes = append(episodes, fmt.Sprint(100+i))
		}
		d.exec("INSERT INTO episodes (id, comic_id) VALUES " + strings.Join(rows, ","))
		d.expect("7", "POST free-viewing-terms", terms("["+strings.Join(episodes, ",")+"]"), 201, `"episode_id":10099`)
		if err := d.db.Raw("SELECT id FROM free_viewing_terms WHERE id > 2").Scan(&created).Error; err != nil || len(created) != 10_000 {
			d.t.Fatal(len(created), err)
		}
		d.expect("7", "DELETE free-viewing-terms?id="+strings.Join(created, "&id="), "", 204, "")
		d.stores("SELECT id FROM free_viewing_terms ORDER BY id", "[1 2]")
	})
}

func TestProtectedColumnsAndMoves(t *testing.T) {
	eachDemo(t, func(d *demo) {
		for _, test := range []struct {
			user, body string
			status     int
		}{
			{"9", `{"title":"x"}`, 403},
			{"7", `{"title":"x","official":true}`, 403},
			{"7", `{"OFFICIAL":false}`, 403},
			{"7", `{"official":null}`, 403},
			{"7", `{"department_id":1}`, 403},
			{"6", `{"department_id":2}`, 403},
			{"8", `{"department_id":2}`, 403},
			{"6", `{"department_id":null}`, 403},
			{"1", `{"department_id":999}`, 403},
			{"9", `{}`, 400},
			{"9", `{"title":null}`, 400},
			{"1", `{"Ti_tle":5}`, 400},
			{"1", `{"title":"\u0000"}`, 400},
			{"1", `{"official":"yes"}`, 400},
			{"6", `{"department_id":"2"}`, 403},
			{"1", `{"department_id":"02"}`, 400},
			{"1", `{"department_id":2.0}`, 400},
			{"1", `{"title":"x","id":2}`, 400},
		} {
			d.expect(test.user, "PATCH comics/1", test.body, test.status, "")
		}
		d.expect("1", "GET comics/1", "", 200, `{"id":1,"department_id":1,"title":"関所の剣","official":true}`)

		for range 2 { // the second changes no row
			d.expect("7", "PATCH comics/1", `{"title":"'; -- ? 🗡"}`, 200, `{"id":1,"department_id":1,"title":"'; -- ? 🗡","official":true}`)
		}
		d.expect("6", "PATCH comics/1", `{"official":false,"department_id":1}`, 200, `"official":false`)
		d.expect("1", "PATCH comics/1", `{"department_id":2}`, 200, `"department_id":2`)
		d.lists("6", "comics", "[3]")
		d.lists("8", "comics", "[1 2]")
		d.lists("7", "comics", "[1]")
		d.expect("1", "PATCH comics/1", `{"department_id":null}`, 200, `"department_id":null`)
		d.lists("8", "comics", "[2]")

		d.expect("7", "PATCH episodes/21", `{"title":"x"}`, 403, "")
		d.expect("7", "PATCH episodes/11", `{"title":"x","comic_id":2}`, 400, "comic_id")
		d.expect("7", "PATCH episodes/11", `{"title":"x","id":21}`, 400, "id")
		d.expect("7", "PATCH episodes/12", `{"title":"x"}`, 200, `{"id":12,"comic_id":1,"title":"x"}`)
		d.stores("SELECT id FROM episodes WHERE title = 'x' OR comic_id = 2 ORDER BY id", "[12 21 22]")
	})
}

func TestADeleteTakesChildrenAndPolicyRows(t *testing.T) {
	eachDemo(t, func(d *demo) {
		d.exec(`INSERT INTO casbin_rule (ptype, v0, v1, v2, v3) VALUES ('g', 'user:a', 'viewer', 'comic:1', NULL), ('p', 'user:b', 'comic:1', 'comic', 'Watch'),
			('g', 'user:c', 'viewer', 'episode:11', NULL), ('g', 'user:d', 'viewer', 'episode:21', NULL), ('g', 'user:e', 'viewer', 'comic:10', NULL)`)
		d.expect("7", "DELETE comics/2", "", 403, "")
		d.expect("5", "DELETE episodes/21", "", 403, "")
		d.expect("8", "DELETE episodes/21", "", 204, "")
		d.stores("SELECT episode_id FROM free_viewing_terms", "[11]")
		d.expect("7", "DELETE comics/1", "", 204, "")
		d.expect("1", "DELETE comics/1", "", 403, "")
		d.stores("SELECT id FROM episodes ORDER BY id", "[22 31 41]")
		d.stores("SELECT id FROM free_viewing_terms", "[]")
		d.stores("SELECT v0 FROM casbin_rule WHERE v0 IN ('user:7', 'user:a', 'user:b', 'user:c', 'user:d', 'user:e')", "[user:e]")

		d.exec("INSERT INTO comics (id, department_id, title) VALUES (1, 2, 'a new comic with the old ID')")
		for user, status := range map[string]int{"7": 403, "a": 403, "b": 403, "8": 200} {
			d.expect(user, "GET comics/1", "", status, "")
		}
	})
}

func TestADeleteThatFailsLeavesEverything(t *testing.T) {
	d := start(t, testdb.URL(t, "sqlite"))
	d.exec("CREATE TRIGGER refuse BEFORE DELETE ON casbin_rule BEGIN SELECT RAISE(ABORT, 'secret'); END")
	if got := d.expect("7", "DELETE comics/1", "", 503, ""); strings.Contains(got.body, "secret") {
		t.Errorf("the cause reached the caller: %s", got.body)
	}
	d.lists("7", "free-viewing-terms", "[1]")
}

func TestAThingThatMovesAfterTheRuleRanIsNotWritten(t *testing.T) {
	eachDemo(t, func(d *demo) {
		// The rule cannot see this move yet, so it allows. The write then waits for the row.
		move := d.db.Begin()
		execute(d.t, move, "UPDATE episodes SET comic_id = 2 WHERE id = 11")
		together(4, func(i int) {
			switch i {
			case 0:
				time.Sleep(300 * time.Millisecond) // too short a wait only makes the rule itself deny
				if err := move.Commit().Error; err != nil {
					d.t.Error(err)
				}
			case 1:
				d.expect("7", "PATCH episodes/11", `{"title":"x"}`, 403, "")
			case 2:
				d.expect("7", "POST free-viewing-terms", terms("[11]"), 403, "")
			case 3:
				d.expect("7", "DELETE episodes/11", "", 403, "")
			}
		})
		d.stores("SELECT title FROM episodes WHERE id = 11", "[第1話 通行手形]")
		d.stores("SELECT id FROM free_viewing_terms ORDER BY id", "[1 2]")
	})
}

func TestWritesThatRaceADeleteLeaveNoOrphans(t *testing.T) {
	eachDemo(t, func(d *demo) {
		together(12, func(i int) {
			if i == 6 {
				d.expect("6", "DELETE comics/1", "", 204, "")
			} else if got := d.send("7", "POST free-viewing-terms", terms("[13,11,12]")); got.status != 201 && got.status != 403 {
				d.t.Errorf("got %d %s", got.status, got.body)
			}
		})
		d.stores("SELECT episode_id FROM free_viewing_terms", "[21]")
	})
}
