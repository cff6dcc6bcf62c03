package main

import (
	"github.com/glebarez/sqlite"
	"gorm.io/gorm"
)

type Project struct {
	ID   int
	Name string
}

type Document struct {
	ID        int
	ProjectID int    `gorm:"index"`
	Owner     string `gorm:"index"`
	Title     string
}

func openDatabase() *gorm.DB {
	db, err := gorm.Open(sqlite.Open(":memory:"))
	check(err)
	check(db.AutoMigrate(&Project{}, &Document{}))
	check(db.Create([]Project{{1, "Apollo"}, {2, "Hermes"}}).Error)
	check(db.Create([]Document{{1, 1, "carol", "Plan"}, {2, 2, "carol", "Budget"}, {3, 2, "bob", "Notes"}}).Error)
	return db
}
