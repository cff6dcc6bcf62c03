-- A help desk's own tables, as an application that knows nothing of Sekisho left them. For MariaDB or MySQL.

CREATE TABLE users (
  user_id INT UNSIGNED AUTO_INCREMENT PRIMARY KEY,
  email VARCHAR(190) NOT NULL UNIQUE,
  full_name VARCHAR(100) NOT NULL,
  password_hash CHAR(60) NOT NULL DEFAULT ''
);

CREATE TABLE queues (
  queue_id INT UNSIGNED AUTO_INCREMENT PRIMARY KEY,
  parent_id INT UNSIGNED,
  name VARCHAR(100) NOT NULL,
  FOREIGN KEY (parent_id) REFERENCES queues (queue_id)
);

CREATE TABLE queue_watchers (
  queue_id INT UNSIGNED,
  user_id INT UNSIGNED,
  PRIMARY KEY (queue_id, user_id),
  FOREIGN KEY (queue_id) REFERENCES queues (queue_id),
  FOREIGN KEY (user_id) REFERENCES users (user_id)
);

CREATE TABLE tickets (
  ticket_id INT UNSIGNED AUTO_INCREMENT PRIMARY KEY,
  queue_id INT UNSIGNED NOT NULL,
  reporter_id INT UNSIGNED NOT NULL,
  subject VARCHAR(200) NOT NULL,
  is_deleted TINYINT(1) NOT NULL DEFAULT 0,
  FOREIGN KEY (queue_id) REFERENCES queues (queue_id),
  FOREIGN KEY (reporter_id) REFERENCES users (user_id)
);

INSERT INTO users (user_id, email, full_name) VALUES
  (1, 'ada@example.com', 'Ada Okafor'), (2, 'ben@example.com', 'Ben Ito'), (3, 'cleo@example.com', 'Cleo Marsh');

INSERT INTO queues VALUES (1, NULL, 'Billing'), (2, 1, 'Refunds'), (3, NULL, 'Staff matters');

INSERT INTO tickets VALUES
  (11, 1, 3, 'Wrong invoice', 0),
  (12, 2, 3, 'Charged twice', 0),
  (13, 2, 3, 'Sent by mistake', 1),
  (14, 3, 1, 'Salary review', 0),
  (15, 3, 2, 'Leave in May', 0);
