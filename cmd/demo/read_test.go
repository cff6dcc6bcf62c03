package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sekisho-go/sekisho/internal/testdb"
)

func TestEachUserSeesOnlyTheirOwnWork(t *testing.T) {
	eachDemo(t, func(d *demo) {
		d.exec("INSERT INTO comics (id, department_id, title) VALUES (90, 99, 'orphan')",
			"INSERT INTO episodes (id, comic_id, title) VALUES (91, 90, 'of an orphan'), (92, 99, 'orphan')",
			"INSERT INTO free_viewing_terms (id, episode_id) VALUES (93, 91), (94, 99)")
		for user, want := range map[string][3]string{
			"1":      {"[1 2 3 4]", "[11 12 13 21 22 31 41]", "[1 2]"},
			"6":      {"[1 3]", "[11 12 13 31]", "[1]"},
			"7":      {"[1]", "[11 12 13]", "[1]"},
			"5":      {"[2]", "[21 22]", "[2]"},
			"3":      {"[4]", "[41]", "[]"},
			"nobody": {"[]", "[]", "[]"},
			"editor": {"[]", "[]", "[]"},
		} {
			for i, path := range []string{"comics", "episodes", "free-viewing-terms"} {
				d.lists(user, path, want[i])
			}
		}
		d.lists("7", "comics/1/episodes", "[11 12 13]")
		d.lists("7", "episodes/11/free-viewing-terms", "[1]")
		d.lists("7", "episodes/12/free-viewing-terms", "[]")
		d.expect("7", "GET comics/1", "", 200, `{"id":1,"department_id":1,"title":"関所の剣","official":true}`)
		d.expect("3", "GET comics/4", "", 200, `"department_id":null`)
		d.expect("7", "GET episodes/11", "", 200, `{"id":11,"comic_id":1,"title":"第1話 通行手形"}`)
		d.expect("7", "GET comics/1/episodes/11", "", 200, `"id":11`)
		d.expect("7", "GET free-viewing-terms", "", 200, `{"id":1,"episode_id":11,"starts_at":"2020-04-01T00:00:00Z","ends_at":"2100-04-01T00:00:00Z"}`)

		denial := d.expect("7", "GET comics/2", "", 403, "").body
		for _, path := range []string{"comics/999", "comics/2/episodes", "episodes/21", "episodes/21/free-viewing-terms", "comics/1/episodes/21"} {
			d.expect("7", "GET "+path, "", 403, denial)
		}
		for _, path := range []string{"comics/90", "episodes/91", "episodes/92", "comics/1/episodes/21", "episodes/0", "episodes/-1"} {
			d.expect("1", "GET "+path, "", 403, denial)
		}
		d.expect("editor", "GET comics/1", "", 403, denial)
		d.expect("1", "POST free-viewing-terms", terms("[31]"), 403, denial)
		for _, id := range []string{"11abc", "011", "+11", "11.0", "%2011", "9223372036854775808"} {
			d.expect("7", "GET episodes/"+id, "", 400, "")
		}

		d.exec("UPDATE episodes SET comic_id = 2 WHERE id = 11")
		d.expect("7", "GET episodes/11", "", 403, denial)
		d.lists("7", "free-viewing-terms", "[]")
	})
}

func TestListsArePagedAndNeverCutSilently(t *testing.T) {
	eachDemo(t, func(d *demo) {
		var rows []string
		for id := 100; id < 220; id++ {
			rows = append(rows, fmt.Sprintf("(%d, %d, 'x')", id, 1+id%2))
		}
		d.exec("INSERT INTO episodes (id, comic_id, title) VALUES " + strings.Join(rows, ","))
		for _, path := range []string{"episodes", "comics/1/episodes"} {
			d.expect("7", "GET "+path, "", 200, `{"id":192,"comic_id":1,"title":"x"}],"next_after":192}`)
			d.expect("7", "GET "+path+"?after=0&limit=1000", "", 200, `{"id":218,"comic_id":1,"title":"x"}]}`)
			d.lists("7", path+"?after=12&limit=3", "[13 100 102]")
			d.lists("7", path+"?after=9223372036854775807", "[]")
		}
		for query, want := range map[string]string{
			"limit=1001": "1000", "limit=0": "limit", "limit=-1": "limit", "limit=": "limit", "limit=1&limit=2": "more than once",
			"after=x": "after", "after=-1": "after", "after=01": "after", "after=%zz": "malformed",
		} {
			for _, path := range []string{"comics", "comics/2/episodes", "episodes/21/free-viewing-terms"} {
				d.expect("7", "GET "+path+"?"+query, "", 400, want)
				d.expect("", "GET "+path+"?"+query, "", 401, "")
			}
		}
	})
}

func TestTablesThatOthersMadeWorkAsTheyAre(t *testing.T) {
	eachDatabase(t, func(t *testing.T, url string) {
		db := testdb.Open(t, url)
		key := map[string]string{"sqlite": "INTEGER PRIMARY KEY", "mysql": "BIGINT AUTO_INCREMENT PRIMARY KEY", "postgres": "BIGSERIAL PRIMARY KEY"}[db.Name()]
		moment := map[string]string{"sqlite": "TEXT", "mysql": "DATETIME", "postgres": "TIMESTAMP"}[db.Name()]
		execute(t, db,
			"CREATE TABLE departments (id "+key+", name VARCHAR(20))",
			"CREATE TABLE comics (id "+key+", department_id BIGINT, title VARCHAR(20), official BOOLEAN, note TEXT)",
			"CREATE TABLE episodes (id "+key+", comic_id BIGINT, title VARCHAR(20), deleted_at "+moment+")",
			"CREATE TABLE free_viewing_terms (id "+key+", episode_id BIGINT, starts_at "+moment+", ends_at "+moment+")",
			"CREATE TABLE casbin_rule (id "+key+", ptype VARCHAR(100), v0 VARCHAR(100), v1 VARCHAR(100), v2 VARCHAR(100), v3 VARCHAR(100), v4 VARCHAR(100), v5 VARCHAR(100))",
			"INSERT INTO comics VALUES (9007199254740993, NULL, NULL, TRUE, 'kept'), (5, NULL, 'x', NULL, NULL)",
			"INSERT INTO episodes (id, comic_id) VALUES (9223372036854775807, 9007199254740993), (51, 5)",
			"INSERT INTO free_viewing_terms VALUES (1, 9223372036854775807, '2030-01-02 03:04:05', NULL)",
			`INSERT INTO casbin_rule (ptype, v0, v1, v2, v3) VALUES ('g', 'user:山田', 'all', '*', NULL), ('p', 'all', '*', 'comic', 'Watch'),
				('p', 'all', '*', 'comic', 'Edit'), ('p', 'all', '*', 'free_viewing_term', 'Watch'), ('p', 'all', '*', 'free_viewing_term', 'Publish')`)

		d := start(t, url)
		d.lists("山田", "comics", "[5 9007199254740993]")
		d.expect("山田", "GET free-viewing-terms", "", 200, `"starts_at":"2030-01-02T03:04:05Z","ends_at":null`)
		d.expect("山田", "POST free-viewing-terms", terms("[9223372036854775807]"), 201, `{"id":2,"episode_id":9223372036854775807,`)
		d.expect("山田", "GET free-viewing-terms?after=1", "", 200, `"starts_at":"2031-04-01T00:00:00Z"`)
		d.expect("山田", "POST free-viewing-terms", terms("[51]"), 403, "")
		d.expect("山田", "PATCH comics/9007199254740993", `{"title":"new"}`, 200, `"id":9007199254740993`)
		d.stores("SELECT note FROM comics WHERE title = 'new'", "[kept]")
		if db.Name() != "sqlite" {
			d.expect("山田", "PATCH comics/5", `{"title":"`+strings.Repeat("x", 21)+`"}`, 400, "too long")
		}
	})
}
