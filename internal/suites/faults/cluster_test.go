//go:build cluster && unix

package faults

import (
	"context"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/testdb"
)

// node is one member of a Galera cluster, with default settings but for its addresses and sizes.
type node struct {
	*server
	options []string
}

type cluster struct {
	nodes     []*node
	databases int
}

// freeAddresses returns distinct loopback addresses, and holds them until release.
func freeAddresses(t *testing.T, n int) (addresses []string, release func()) {
	var listeners []net.Listener
	for range n {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		must(t, err)
		listeners, addresses = append(listeners, listener), append(addresses, listener.Addr().String())
	}
	return addresses, func() {
		for _, listener := range listeners {
			must(t, listener.Close())
		}
	}
}

func startGalera(t *testing.T) *cluster {
	t.Setenv("PATH", os.Getenv("PATH")+":/usr/sbin") // for the scripts that copy a node's state
	addresses, release := freeAddresses(t, 9)
	group, incremental, whole := addresses[:3], addresses[3:6], addresses[6:]
	c := new(cluster)
	for i := range 3 {
		s := newServer(t)
		data := filepath.Join(s.dir, "data")
		common := []string{"--no-defaults", "--datadir=" + data, "--innodb-log-file-size=8M", "--character-set-server=utf8mb4"}
		if i == 0 {
			s.run("mariadb-install-db", append(common, "--auth-root-authentication-method=normal")...)
		} else {
			s.run("mkdir", data)
		}
		log := filepath.Join(s.dir, "log.err") // the server would add the ending
		t.Cleanup(func() {
			if text, _ := os.ReadFile(log); t.Failed() {
				t.Logf("node %d ends its log with:\n%s", i, text[max(0, len(text)-6000):])
			}
		})
		c.nodes = append(c.nodes, &node{s, append(common,
			"--bind-address=127.0.0.1", "--port="+s.port, "--socket="+filepath.Join(s.dir, "socket"), "--log-error="+log,
			"--binlog-format=ROW", "--innodb-autoinc-lock-mode=2", "--wsrep-on=ON", "--wsrep-provider=/usr/lib/galera/libgalera_smm.so",
			"--wsrep-cluster-address=gcomm://"+strings.Join(group, ","), "--wsrep-node-address="+group[i], fmt.Sprint("--wsrep-node-name=node", i),
			"--wsrep-sst-receive-address="+whole[i],
			fmt.Sprintf("--wsrep-provider-options=gmcast.listen_addr=tcp://%s;ist.recv_addr=%[2]s;ist.recv_bind=%[2]s;gcache.size=32M", group[i], incremental[i]),
		)})
	}
	release()
	c.nodes[0].join("--wsrep-new-cluster")
	c.nodes[1].join()
	c.nodes[2].join()
	var version string
	must(t, testdb.Open(t, c.nodes[0].url("test")).Raw("SELECT CONCAT(VERSION(), ', Galera ', variable_value) "+
		"FROM information_schema.global_status WHERE variable_name = 'wsrep_provider_version'").Scan(&version).Error)
	t.Log(version)
	return c
}

func (n *node) url(database string) string {
	return "mysql://root@127.0.0.1:" + n.port + "/" + database
}

// join starts the node, and waits until it has the cluster's state.
func (n *node) join(options ...string) {
	n.launch(n.url("test"), "mariadbd", append(n.options, options...)...)
	db := testdb.Open(n.t, n.url("test"))
	eventually(n.t, "the node had joined", func() bool {
		var name, state string
		return db.Raw("SHOW STATUS LIKE 'wsrep_local_state_comment'").Row().Scan(&name, &state) == nil && state == "Synced"
	})
}

// stall keeps the node from applying other nodes' commits, while it goes on answering.
func (n *node) stall(t *testing.T) (resume func()) {
	pool, err := testdb.Open(t, n.url("test")).DB()
	must(t, err)
	conn, err := pool.Conn(t.Context())
	must(t, err)
	_, err = conn.ExecContext(t.Context(), "FLUSH TABLES WITH READ LOCK")
	must(t, err)
	resume = func() {
		_, _ = conn.ExecContext(context.Background(), "UNLOCK TABLES") // it fails the second time
		_ = conn.Close()
	}
	t.Cleanup(resume)
	return resume
}

// database makes one with the manga tables, and returns its URL on each node.
func (c *cluster) database(t *testing.T) (urls []string) {
	c.databases++
	name := fmt.Sprint("proof", c.databases)
	must(t, testdb.Open(t, c.nodes[0].url("test")).Exec("CREATE DATABASE "+name).Error)
	createManga(t, testdb.Open(t, c.nodes[0].url(name)))
	for _, n := range c.nodes {
		catchUp(t, testdb.Open(t, n.url("test")))
		urls = append(urls, n.url(name))
	}
	return urls
}

// conflicts counts the transactions that the nodes have rolled back in favour of another node's.
func (c *cluster) conflicts(t *testing.T) (total int64) {
	for _, n := range c.nodes {
		total += scan[int64](t, testdb.Open(t, n.url("test")), "SELECT CAST(SUM(variable_value) AS SIGNED) FROM information_schema.global_status "+
			"WHERE variable_name IN ('wsrep_local_cert_failures', 'wsrep_local_bf_aborts')")
	}
	return total
}

// catchUp waits until db's node has every commit.
func catchUp(t *testing.T, db *gorm.DB) {
	t.Helper()
	must(t, db.Exec("SET STATEMENT wsrep_sync_wait = 1 FOR SELECT COUNT(*) FROM mysql.db").Error)
}
