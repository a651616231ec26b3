ALTER TABLE store.deliveries ADD COLUMN is_final BOOLEAN DEFAULT false;
