export const order = JSON.stringify({
  orderId: 48151623420,
  orderState: "P",
  quantity: 12,
  unitPrice: 149.95,
  discount: -20.5,
  netAmount: 1778.9,
  taxAmount: 337.99,
  placedOn: "2026-03-02",
  dueOn: "2026-04-01",
  itemName: "Steel shelving, five tiers",
  shipTo: "Warehouse 4, loading bay B, north gate",
  remark: "Deliver before noon, and ring at the side door",
});
