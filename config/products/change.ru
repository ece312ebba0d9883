PREFIX : <http://example.org/>
DELETE DATA { :saddle :hasProducer :corsa } ;
DELETE DATA { :alpenrad a :Producer }
