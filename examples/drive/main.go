// Drive is a small file-sharing service, with nested folders, owners, teams and public documents.
//
// It authenticates nobody: it believes the header X-User, and so listens on loopback only.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"net/http"
	"time"

	"github.com/gin-gonic/gin"
	"github.com/glebarez/sqlite"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
)

func main() {
	port := flag.Int("port", 8080, "the port on 127.0.0.1")
	path := flag.String("db", "drive.db", "the SQLite file")
	flag.Parse()
	gin.SetMode(gin.ReleaseMode)
	log.Fatal(run(context.Background(), *path, fmt.Sprintf("127.0.0.1:%d", *port)))
}

func run(ctx context.Context, path, addr string) error {
	db, err := openSQLite(path)
	if err != nil {
		return err
	}
	if err := migrate(db); err != nil {
		return err
	}
	authz, err := sekisho.New(ctx, db, config)
	if err != nil {
		return err
	}
	defer authz.Close()
	if _, err := authz.Apply(ctx, sekisho.Change{Add: roles, Author: "drive"}); err != nil {
		return err
	}
	handler, err := routes(db, authz)
	if err != nil {
		return err
	}
	log.Printf("try: curl -H 'X-User: 1' http://%s/documents", addr)
	server := &http.Server{Addr: addr, Handler: handler, ReadHeaderTimeout: 10 * time.Second}
	return server.ListenAndServe()
}

// openSQLite has writers wait for one another instead of failing.
func openSQLite(path string) (*gorm.DB, error) {
	return gorm.Open(sqlite.Open(path + "?_pragma=busy_timeout(10000)&_pragma=journal_mode(WAL)&_txlock=immediate"))
}

// migrate creates the tables, and puts a sample in them the first time.
func migrate(db *gorm.DB) error {
	isNew := !db.Migrator().HasTable(&Folder{})
	if err := db.AutoMigrate(&Folder{}, &Document{}, &Member{}, &Share{}); err != nil || !isNew {
		return err
	}
	for _, rows := range []any{
		[]Folder{{OwnerID: 1, Name: "Company"}, {OwnerID: 1, Name: "Design", ParentID: new(int64(1))}, {OwnerID: 1, Name: "Logos", ParentID: new(int64(2))}},
		[]Document{{FolderID: 1, OwnerID: 1, Name: "Salaries"}, {FolderID: 1, OwnerID: 1, Name: "Press release", Public: true}, {FolderID: 3, OwnerID: 1, Name: "New logo"}},
		[]Member{{UserID: 2, TeamID: 1}, {UserID: 3, TeamID: 2}},
		[]Share{{FolderID: 2, TeamID: 1, Access: "write"}},
	} {
		if err := db.Create(rows).Error; err != nil {
			return err
		}
	}
	return nil
}
