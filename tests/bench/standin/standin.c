// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Stand-ins for the silicon that mainline camera drivers talk to. It has no V4L2 code. */
#include <linux/debugfs.h>
#include <linux/dmaengine.h>
#include <linux/dma-mapping.h>
#include <linux/i2c.h>
#include <linux/io.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/of_address.h>
#include <linux/of_dma.h>
#include <linux/phy/phy.h>
#include <linux/platform_device.h>
#include <linux/pm_domain.h>
#include <linux/reset-controller.h>
#include <linux/vmalloc.h>

/* An I2C bus on which every address is a register file. "narrow" lists the addresses whose
 * register numbers have 8 bits. "initial" and "pinned" hold <address register value>, and writes
 * cannot change the pinned. "reactions" holds rows of struct reaction. Tests read and write each
 * file as /sys/kernel/debug/NODE/ADDRESS. */
struct chip {
	u8 regs[SZ_64K];
	DECLARE_BITMAP(pinned, SZ_64K);
	u16 at;
	bool narrow;
	struct debugfs_blob_wrapper blob;
};

/* Once `reg` is written or read with `value`, `then_reg` takes `then_value`. */
struct reaction { u32 address, reg, value, then_reg, then_value; };

struct bus {
	struct i2c_adapter adapter;
	struct chip *chips[128];
	struct dentry *dir;
	struct reaction reactions[64];
};

static struct chip *chip_at(struct bus *bus, u32 address)
{
	struct chip **chip = &bus->chips[address & 127];
	char name[4];

	if (!*chip) {
		*chip = vzalloc(sizeof(**chip));
		(*chip)->blob = (struct debugfs_blob_wrapper){ (*chip)->regs, SZ_64K };
		sprintf(name, "%02x", address & 127);
		debugfs_create_blob(name, 0600, bus->dir, &(*chip)->blob);
	}
	return *chip;
}

static void react(struct bus *bus, u16 address, u16 reg, u8 value)
{
	for (struct reaction *r = bus->reactions; r->address; r++)
		if (r->address == address && r->reg == reg && r->value == value)
			chip_at(bus, address)->regs[r->then_reg] = r->then_value;
}

static int transfer(struct i2c_adapter *adapter, struct i2c_msg *messages, int count)
{
	for (struct i2c_msg *m = messages; m < messages + count; m++) {
		struct chip *chip = chip_at(adapter->algo_data, m->addr);
		int i = 0;

		if (!(m->flags & I2C_M_RD))
			for (chip->at = 0; i < (chip->narrow ? 1 : 2) && i < m->len; i++)
				chip->at = chip->at << 8 | m->buf[i];
		for (; i < m->len; i++, chip->at++) {
			if (m->flags & I2C_M_RD)
				m->buf[i] = chip->regs[chip->at];
			else if (!test_bit(chip->at, chip->pinned))
				chip->regs[chip->at] = m->buf[i];
			react(adapter->algo_data, m->addr, chip->at, m->buf[i]);
		}
	}
	return count;
}

static u32 functionality(struct i2c_adapter *adapter) { return I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL; }
static const struct i2c_algorithm algorithm = { .master_xfer = transfer, .functionality = functionality };

static u32 cell(struct device_node *node, const char *name, int index)
{
	u32 value = 0;

	of_property_read_u32_index(node, name, index, &value);
	return value;
}

static void preset(struct bus *bus, struct device_node *node, const char *name, bool pin)
{
	for (int i = 0; i < of_property_count_u32_elems(node, name); i += 3) {
		struct chip *chip = chip_at(bus, cell(node, name, i));
		u16 reg = cell(node, name, i + 1);

		chip->regs[reg] = cell(node, name, i + 2);
		assign_bit(reg, chip->pinned, pin);
	}
}

static int bus_probe(struct device *dev)
{
	struct bus *bus = kzalloc(sizeof(*bus), GFP_KERNEL);
	struct device_node *node = dev->of_node;

	bus->dir = debugfs_create_dir(node->name, NULL);
	for (int i = 0; i < of_property_count_u32_elems(node, "narrow"); i++)
		chip_at(bus, cell(node, "narrow", i))->narrow = true;
	of_property_read_variable_u32_array(node, "reactions", (u32 *)bus->reactions, 0,
					    sizeof(bus->reactions) / 4 - 1);
	preset(bus, node, "initial", false);
	preset(bus, node, "pinned", true);
	bus->adapter.algo = &algorithm;
	bus->adapter.algo_data = bus;
	bus->adapter.dev.parent = dev;
	bus->adapter.dev.of_node = node;
	strscpy(bus->adapter.name, node->name);
	return i2c_add_adapter(&bus->adapter);
}

/* Resets, a PHY, a power domain and a DMA channel that accept everything and do nothing. */
static int reset_ok(struct reset_controller_dev *resets, unsigned long id) { return 0; }
static const struct reset_control_ops reset_ops = { .reset = reset_ok, .assert = reset_ok, .deassert = reset_ok };
static struct reset_controller_dev resets = { .ops = &reset_ops, .nr_resets = 256 };

static int configure(struct phy *phy, union phy_configure_opts *options) { return 0; }
static const struct phy_ops phy_ops = { .configure = configure };

static struct generic_pm_domain power = { .name = "standin" };

static struct dma_device dma;
static struct dma_chan channels[64];
static struct dma_async_tx_descriptor descriptors[64];

static dma_cookie_t submit(struct dma_async_tx_descriptor *descriptor) { return 1; }
static struct dma_async_tx_descriptor *prepare(struct dma_chan *channel, struct scatterlist *list, unsigned int length,
					       enum dma_transfer_direction direction, unsigned long flags, void *context)
{
	static unsigned int next;
	struct dma_async_tx_descriptor *descriptor = &descriptors[next++ % ARRAY_SIZE(descriptors)];

	*descriptor = (struct dma_async_tx_descriptor){ .chan = channel, .tx_submit = submit };
	return descriptor;
}
static struct dma_async_tx_descriptor *prepare_lines(struct dma_chan *channel, struct dma_interleaved_template *lines,
						     unsigned long flags)
{
	return prepare(channel, NULL, 0, lines->dir, flags, NULL);
}
static int dma_config(struct dma_chan *channel, struct dma_slave_config *config) { return 0; }
static int dma_stop(struct dma_chan *channel) { return 0; }
static void dma_issue(struct dma_chan *channel) {}
static enum dma_status dma_status(struct dma_chan *channel, dma_cookie_t cookie, struct dma_tx_state *state) { return DMA_COMPLETE; }

/* Blocks' registers are plain memory, in the window that is the glue's "memory-region".
 * "ticks" holds rows of struct tick. 50 times a second, while the register at `when` has a bit of
 * `mask` (or the mask is 0), the one at `address` takes the two values in turn, and the interrupt
 * (none if 0) is raised. */
struct tick { u32 when, mask, address, values[2], spi; };

#define GICD_ISPENDR 0x08000200 /* On QEMU's virt machine. */
#define FIRST_SPI 32

static struct tick ticks[1024];
static int tick_count;
static struct resource window;
static void __iomem *registers, *pending;
static struct timer_list ticker;

static void tick(struct timer_list *timer)
{
	static bool odd;

	odd = !odd;
	for (struct tick *t = ticks; t < ticks + tick_count; t++) {
		u32 line = FIRST_SPI + t->spi;

		if (t->mask && !(readl(registers + (t->when - window.start)) & t->mask))
			continue;
		writel(t->values[odd], registers + (t->address - window.start));
		if (t->spi)
			writel(BIT(line % 32), pending + line / 32 * 4);
	}
	mod_timer(timer, jiffies + HZ / 50);
}

static int glue_probe(struct device *dev)
{
	struct device_node *glue = dev->of_node;
	int cells = of_property_read_variable_u32_array(glue, "ticks", (u32 *)ticks, 0, sizeof(ticks) / 4);

	resets.of_node = glue;
	reset_controller_register(&resets);
	pm_genpd_init(&power, NULL, false);
	of_genpd_add_provider_simple(glue, &power);
	devm_phy_create(dev, NULL, &phy_ops);
	devm_of_phy_provider_register(dev, of_phy_simple_xlate);

	dma = (struct dma_device){ .dev = dev, .device_prep_slave_sg = prepare, .device_config = dma_config,
		.device_prep_interleaved_dma = prepare_lines,
		.device_terminate_all = dma_stop, .device_issue_pending = dma_issue, .device_tx_status = dma_status };
	dma_cap_set(DMA_SLAVE, dma.cap_mask);
	dma_cap_set(DMA_PRIVATE, dma.cap_mask);
	INIT_LIST_HEAD(&dma.channels);
	for (int i = 0; i < ARRAY_SIZE(channels); i++) {
		channels[i].device = &dma;
		list_add_tail(&channels[i].device_node, &dma.channels);
	}
	dma_async_device_register(&dma);
	of_dma_controller_register(glue, of_dma_xlate_by_chan_id, &dma);

	tick_count = max(cells, 0) * 4 / sizeof(*ticks);
	of_address_to_resource(of_parse_phandle(glue, "memory-region", 0), 0, &window);
	registers = ioremap(window.start, resource_size(&window));
	pending = ioremap(GICD_ISPENDR, 0x80);
	timer_setup(&ticker, tick, 0);
	tick(&ticker);
	return 0;
}

static const struct of_device_id matches[] = {
	{ .compatible = "standin,i2c", .data = bus_probe },
	{ .compatible = "standin,glue", .data = glue_probe },
	{},
};

static int probe(struct platform_device *pdev)
{
	int (*run)(struct device *) = of_device_get_match_data(&pdev->dev);

	return run(&pdev->dev);
}

static struct platform_driver standin = { .probe = probe, .driver = { .name = "standin", .of_match_table = matches } };
builtin_platform_driver(standin);
MODULE_DESCRIPTION("Stand-ins for camera hardware");
MODULE_LICENSE("Dual MIT/GPL");
